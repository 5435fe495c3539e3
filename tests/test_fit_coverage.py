"""How often the 95 % intervals hold the truth, on simulated tables."""

import numpy as np
import pytest
from fit_tables import IMPACT, SLIT, drops, flag_codes, message, peaked, plates

import tanklab

PEAK = "Cd = (a + b*s_over_B + c*s_over_B**2)*KC**n"


def weighted(seed):
    u = np.random.default_rng([seed, 1]).uniform(0.005, 0.05, 24)
    return plates(seed, noise=u).assign(Ca_u=u)


def wild(seed):
    return plates(seed).assign(Ca=lambda table: table.Ca + 0.3 * (table.index == 5))


CASES = {
    "covariance": ("slit-plate", plates, SLIT, {}),
    "weights": ("slit-plate", weighted, SLIT, {}),
    "robust": ("slit-plate", wild, SLIT, {"robust": True}),
    "profile": (
        "impact-duration",
        lambda s: drops(s, (8,), 0, 0.3),
        IMPACT,
        {"interval": "profile"},
    ),
    "bootstrap": ("impact-duration", drops, IMPACT, {"interval": "bootstrap", "resamples": 300}),
    "groups": ("impact-duration", lambda s: drops(s, (10,) * 8, 0.15), IMPACT, {"group": "lab"}),
    "unequal groups": (
        "impact-duration",
        lambda seed: drops(seed, (52, 15, 8, 8, 18), 0.15),
        IMPACT,
        {"group": "lab"},
    ),
    "optimum": (
        PEAK,
        peaked,
        {"optimum": 0.075, "optimum_response": 10.25},
        {"maximum": "s_over_B", "at": {"KC": 1}, "residuals": "log"},
    ),
}


def coverage(case, tables):
    """The share of intervals that hold the truth, for each quantity."""
    law, table, truth, options = CASES[case]
    fits = [tanklab.fit(law, table(seed), **options).to_dict() for seed in range(tables)]
    return {
        name: np.mean([fit[f"{name}_lo"] <= value <= fit[f"{name}_hi"] for fit in fits])
        for name, value in truth.items()
    }


@pytest.mark.parametrize("case", CASES)
def test_intervals_cover_the_truth(case):
    shares = coverage(case, 100 if "groups" in case else 40)
    assert 0.90 <= np.mean(list(shares.values())) <= 0.99, shares


def test_a_new_laboratorys_drop_lies_in_the_prediction_band():
    inside = []
    for seed in range(40):
        table = drops(seed, (8,) * 10 + (1,) * 30, between=0.15)
        known, new = table[:80], table[80:]
        low, high = tanklab.fit("impact-duration", known, group="lab").band(new, prediction=True)
        inside += list((low < 1 / new.duration) & (1 / new.duration < high))
    assert 0.90 <= np.mean(inside) <= 0.99


def test_good_tables_are_seldom_flagged():
    grouped = (tanklab.fit("impact-duration", drops(s, (12,) * 5), group="lab") for s in range(30))
    plain = (tanklab.fit("slit-plate", plates(seed)) for seed in range(30))
    assert sum(bool(fit.flags) for fit in (*grouped, *plain)) <= 2


@pytest.mark.parametrize("groups", [3, 5, 9])
def test_a_biased_laboratory_is_named(groups):
    table = drops(sizes=(12,) * groups)
    table.loc[table.lab == "lab1", "duration"] *= 2
    named = message(tanklab.fit("impact-duration", table, group="lab"), "group_disagrees")
    assert named.count("rows of lab") == 1 and "'lab1'" in named


def test_the_wrong_form_and_the_wrong_residuals_are_flagged():
    assert "poor_fit" in flag_codes(tanklab.fit("Cd = (a + b*s_over_B)*KC**n", peaked()))
    table = drops(sizes=(3,) * 30)
    assert "uneven_scatter" in flag_codes(tanklab.fit("impact-duration", table, residuals="linear"))
