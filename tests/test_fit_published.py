"""Real tables, against values that were worked out independently of tanklab."""

import numpy as np
import pandas as pd
import pytest
from fit_tables import CHAIN, WITHOUT_VERHAGEN, drops, flag_codes, message
from pytest import approx

import tanklab
from fitting.shipped import raw_folder

TABLE = raw_folder() / "plate-impact" / "plate_impact.csv"


def test_the_drops_without_verhagen(cli):
    found = cli("fit", "impact-duration", TABLE, "--where", WITHOUT_VERHAGEN, "--json").json
    assert (found["points"], found["flags"]) == (83, [])
    assert (found["alpha"], found["alpha_u"]) == approx((142.63, 6.03), abs=0.005)
    assert (found["beta"], found["beta_u"]) == approx((0.6785, 0.0251), abs=5e-5)
    assert (found["alpha_published"], found["beta_published"]) == (144, 0.673)
    assert found["alpha_lo"] < 144 < found["alpha_hi"] and found["published_p"] > 0.5


@pytest.mark.parametrize(
    ("options", "alpha", "beta"),
    [({"where": WITHOUT_VERHAGEN, "residuals": "linear"}, 135.67, 0.7111), ({}, 172.09, 0.6946)],
)
def test_the_other_fits_of_the_drops(options, alpha, beta):
    fit = tanklab.fit("impact-duration", "published", **options)
    assert (fit["alpha"], fit["beta"]) == approx((alpha, beta), rel=7e-5)


def test_leaving_out_one_study_moves_alpha_further_than_its_plain_error_bar():
    fit = tanklab.fit("impact-duration", TABLE, where=WITHOUT_VERHAGEN, group="source")
    alphas = [group.constants["alpha"] for group in fit.groups]
    assert (min(alphas), max(alphas)) == approx((137.0, 167.1), abs=0.05)
    assert fit["alpha_lo"] < min(alphas) and max(alphas) < fit["alpha_hi"]
    assert not fit.flags


@pytest.mark.parametrize(
    "more", [[], ["--robust"], ["--residuals=linear"], ["--interval=bootstrap"]]
)
def test_verhagen_is_singled_out(cli, more):
    found = cli("fit", "impact-duration", TABLE, "--group", "source", "--json", *more).json
    named = [flag["message"] for flag in found["flags"] if flag["code"] == "group_disagrees"]
    assert len(named) == 1 and "verhagen1967" in named[0]
    assert found["points"] == 101 and found["group_verhagen1967_points"] == 18


def test_verhagen_is_named_without_groups_too():
    assert "a factor of 3.28 above" in message(
        tanklab.fit("impact-duration", TABLE), "group_disagrees"
    )


def test_new_runs_pooled_with_the_shipped_table(cli, tmp_path):
    new = drops()
    new.assign(breadth=1e3 * new.breadth).rename(columns={"breadth": "B [mm]"}).to_csv(
        path := tmp_path / "new.csv", index=False
    )
    words = "--pool", "published", "--where", WITHOUT_VERHAGEN, "--json"
    found = cli("fit", "impact-duration", path, "breadth=B", *words).json

    B, M, V, p = pd.read_csv(TABLE).query(WITHOUT_VERHAGEN).to_numpy()[:, 1:].astype(float).T
    Mw = np.pi / 8 * 1000 * B**2
    dt = np.r_[new.duration, Mw / (1 + Mw / M) * V / (1e3 * p * B)]
    beta, log_alpha = np.polyfit(
        np.log(np.r_[new.impact_velocity / new.breadth, V / B]), -np.log(dt), 1
    )
    assert (found["points"], found["alpha"], found["beta"]) == approx(
        (103, np.exp(log_alpha), beta)
    )


@pytest.mark.parametrize("factor", [1 / 3, 3])
def test_far_new_runs_and_verhagen_do_not_hide_each_other(factor):
    new = drops().assign(duration=lambda table: factor * table.duration)
    named = message(
        tanklab.fit("impact-duration", new, pool="published", group="source"), "group_disagrees"
    )
    assert "'new'" in named and "verhagen1967" in named and "okada" not in named


def test_kilopascals_with_no_unit_are_flagged():
    bare = pd.read_csv(TABLE).rename(columns={"p_max [kPa]": "p_max"})
    assert "far_from_published" in flag_codes(tanklab.fit("impact-duration", bare))


def test_a_condition_in_the_headers_unit_is_flagged():
    for limit, doubted in (("100", True), ("100e3", False)):
        fit = tanklab.fit("impact-duration", TABLE, where=f"p_max > {limit}")
        assert ("condition_unit" in flag_codes(fit)) == doubted


def test_the_chain_tension_of_bergdahl(cli, shared):
    found = cli("fit", CHAIN, shared / "data/tables/chain_tension.csv", "--json").json
    assert [found[name] for name in ("T0", "a", "n")] == approx([18.38, 320.8, 0.5587], rel=3e-4)
    assert [found[f"{name}_u"] for name in ("T0", "a", "n")] == approx(
        [1.16, 10.9, 0.0403], rel=5e-3
    )
    assert not found["flags"]


# NIST's Statistical Reference Datasets for nonlinear regression: the model, x, y, and the certified
# values with their standard deviations.
NIST = {
    "Misra1a": (
        "b1*(1 - exp(-b2*x))",
        "77.6 114.9 141.1 190.8 239.9 289 332.8 378.4 434.8 477.3 536.8 593.1 689.1 760",
        "10.07 14.73 17.94 23.93 29.61 35.18 40.02 44.82 50.76 55.05 61.01 66.4 75.47 81.78",
        [(2.3894212918e2, 2.7070075241), (5.5015643181e-4, 7.2668688436e-6)],
    ),
    "DanWood": (
        "b1*x**b2",
        "1.309 1.471 1.49 1.565 1.611 1.68",
        "2.138 3.421 3.597 4.34 4.882 5.66",
        [(7.6886226176e-1, 1.828197386e-2), (3.8604055871, 5.1726610913e-2)],
    ),
    "BoxBOD": (
        "b1*(1 - exp(-b2*x))",
        "1 2 3 5 7 10",
        "109 149 149 191 213 224",
        [(2.1380940889e2, 1.2354515176e1), (5.4723748542e-1, 1.0455993237e-1)],
    ),
    "Rat42": (
        "b1/(1 + exp(b2 - b3*x))",
        "9 14 21 28 42 57 63 70 79",
        "8.93 10.8 18.59 22.33 39.35 56.11 61.73 64.62 67.08",
        [
            (72.462237576, 1.7340283401),
            (2.6180768402, 0.088295217536),
            (0.067359200066, 0.0034465663377),
        ],
    ),
    "MGH10": (
        "b1*exp(b2/(x + b3))",
        "50 55 60 65 70 75 80 85 90 95 100 105 110 115 120 125",
        "34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872",
        [
            (5.609636471e-3, 1.5687892471e-4),
            (6181.3463463, 23.309021107),
            (345.22363462, 0.78486103508),
        ],
    ),
}


@pytest.mark.parametrize("name", NIST)
def test_nists_certified_values_with_no_start_given(name):
    model, x, y, certified = NIST[name]
    table = pd.DataFrame({"x": x.split(), "y": y.split()}, dtype=float)
    fit = tanklab.fit(f"y = {model}", table, interval="covariance")
    for constant, (value, u) in zip(fit.constants.values(), certified, strict=True):
        assert (constant.value, constant.u) == approx((value, u), rel=1e-5)
