"""Each statistic against SciPy, lmfit or its textbook formula."""

import numpy as np
import pandas as pd
import pytest
from fit_tables import SLIT, drops, flag_codes, message, peaked, plates
from pytest import approx
from scipy import optimize, stats

import tanklab

LINE = "y = a + b*x"


@pytest.fixture
def line():
    x = np.linspace(1, 5, 15)
    return pd.DataFrame({"x": x, "y": 1 + 2 * x + np.random.default_rng(1).normal(0, 0.2, x.size)})


def values(fit, ending=""):
    return np.array([fit[name + ending] for name in fit.curve.free])


def design(table):
    return np.c_[np.ones(len(table)), table.s_over_B, table.e_over_B, table.KC ** (2 / 3)]


def test_a_line_and_its_bands_are_the_textbooks(line):
    fit, plain, t = (
        tanklab.fit(LINE, line),
        stats.linregress(line.x, line.y),
        stats.t.ppf(0.975, 13),
    )
    assert values(fit) == approx([plain.intercept, plain.slope])
    assert values(fit, "_u") == approx([plain.intercept_stderr, plain.stderr])
    assert fit["b_hi"] == approx(plain.slope + t * plain.stderr)
    assert fit["r_squared"] == approx(plain.rvalue**2)

    x, s = np.array([1.0, 3, 8]), fit["residual_sd"]
    leverage = 1 / 15 + (x - 3) ** 2 / ((line.x - 3) ** 2).sum()
    for new in (False, True):
        low, high = fit.band({"x": x}, prediction=new)
        assert (high - low) / 2 == approx(t * s * np.sqrt(new + leverage))


def test_weights_are_curve_fits(line):
    u = np.linspace(0.1, 0.4, 15)
    best, covariance = optimize.curve_fit(lambda x, a, b: a + b * x, line.x, line.y, sigma=u)
    for mode in ("auto", "stated"):
        fit = tanklab.fit(LINE, line.assign(y_u=u), weights=mode)
        assert values(fit) == approx(best)
        assert values(fit, "_u") == approx(np.sqrt(np.diag(covariance)), rel=1e-5)
    unweighted = tanklab.fit(LINE, line.assign(y_u=u), weights="none")
    assert values(unweighted) == approx(np.polyfit(line.x, line.y, 1)[::-1])


def test_a_calibration_that_all_rows_share_does_not_average_out(line):
    stated = line.assign(y_u_scatter=0.2, y_u=np.hypot(0.2, 0.1 * line.y))
    shared, alone = tanklab.fit(LINE, stated), tanklab.fit(LINE, line)
    assert shared["b_u"] == approx(np.hypot(alone["b_u"], 0.1 * alone["b"]))


def test_the_profile_is_lmfits():
    import lmfit

    x, y = np.array([1.0, 2, 3, 5, 7, 10]), np.array([109.0, 149, 149, 191, 213, 224])
    theirs = lmfit.Model(lambda x, a, k: a * (1 - np.exp(-k * x))).fit(y, x=x, a=200, k=0.5)
    fit = tanklab.fit("y = a*(1 - exp(-k*x))", pd.DataFrame({"x": x, "y": y}), interval="profile")
    for name, ((_, lo), _, (_, hi)) in theirs.conf_interval(sigmas=[0.95]).items():
        assert (fit[f"{name}_lo"], fit[f"{name}_hi"]) == approx((lo, hi), rel=1e-3)


def test_the_bootstrap_is_seeded_and_is_scipys_widened(line):
    first, again, other = (tanklab.fit(LINE, line, interval="bootstrap", seed=s) for s in (3, 3, 4))
    assert first.to_dict() == again.to_dict() != other.to_dict()

    def slope(x, y, axis):
        x = x - x.mean(axis, keepdims=True)
        return (x * y).sum(axis) / (x * x).sum(axis)

    ends = stats.bootstrap((line.x, line.y), slope, paired=True, method="percentile", rng=0)
    widening = np.sqrt(15 / 13) * stats.t.ppf(0.975, 13) / 1.96
    width = np.ptp(ends.confidence_interval) * widening
    assert first["b_hi"] - first["b_lo"] == approx(width, rel=0.07)


def test_groups_give_the_jackknife_by_hand():
    table = drops(sizes=(9, 5, 12, 7, 6), between=0.1)
    x, y = np.log(table.impact_velocity / table.breadth), -np.log(table.duration)
    fit, beta, moves = (
        tanklab.fit("impact-duration", table, group="lab"),
        np.polyfit(x, y, 1)[0],
        [],
    )
    for lab in table.lab.unique():
        own = table.lab == lab
        without = np.polyfit(x[~own], y[~own], 1)
        assert fit[f"without_{lab}_beta"] == approx(without[0], rel=1e-5)
        assert fit[f"group_{lab}_bias"] == approx(
            (y - np.polyval(without, x))[own].mean(), abs=1e-5
        )
        moves.append(without[0] - beta)
    half = stats.t.ppf(0.975, 4) * np.sqrt(4 / 5 * np.sum(np.square(moves)))
    assert fit["beta_hi"] - beta == approx(half, rel=1e-4)


def test_the_joint_test_is_the_f_test():
    table = plates(2).assign(Ca=lambda t: t.Ca + 0.004)
    (free,) = np.linalg.lstsq(design(table), table.Ca)[1]
    held = np.sum((table.Ca - design(table) @ list(SLIT.values())) ** 2)
    p = stats.f.sf((held - free) / 4 / (free / 20), 4, 20)
    assert tanklab.fit("slit-plate", table)["published_p"] == approx(p)


def test_aicc_and_cross_validation_by_their_formulas(line):
    fit = tanklab.fit(LINE, line, compare=["y = a + b*x + c*x**2", "y = c*x"])
    for prefix, powers in (("", [0, 1]), ("rival1_", [0, 1, 2]), ("rival2_", [1])):
        X, k = line.x.to_numpy()[:, None] ** powers, len(powers) + 1
        hat = X @ np.linalg.pinv(X)
        errors = line.y - hat @ line.y
        aicc = 15 * np.log(np.mean(errors**2)) + 2 * k + 2 * k * (k + 1) / (15 - k - 1)
        press = np.sqrt(np.mean((errors / (1 - np.diag(hat))) ** 2))
        assert (fit[f"{prefix}aicc"], fit[f"{prefix}cv_rms"]) == approx((aicc, press), rel=1e-4)


def test_an_outlier_is_named_and_kept_and_the_robust_loss_resists_it(line):
    clean = values(tanklab.fit(LINE, line))
    line.loc[13, "y"] += 5
    plain, robust = (tanklab.fit(LINE, line, robust=robust) for robust in (False, True))
    assert values(plain) == approx(np.polyfit(line.x, line.y, 1)[::-1])
    assert values(robust) == approx(clean, abs=0.05)
    for fit in (plain, robust):
        assert fit["points"] == 15 and "row 14" in message(fit, "outliers")


def test_fixing_freeing_and_bounding():
    table = plates(noise=0.002)
    X, y = design(table), table.Ca

    fixed = tanklab.fit("slit-plate", table, fix={"c0": 0.8})
    assert values(fixed) == approx(np.linalg.lstsq(X[:, 1:], y - 0.8)[0])
    assert (fixed["c0"], fixed["c0_u"], fixed["c0_lo"]) == (0.8, None, None)

    def law(_, *c):
        return X[:, :3] @ c[:3] + c[3] * table.KC ** c[4]

    freed = tanklab.fit("slit-plate", table, free="n")
    assert values(freed) == approx(optimize.curve_fit(law, None, y, [1] * 5)[0], rel=1e-5)

    bounded = tanklab.fit("slit-plate", table, bounds={"c_edge": (0, 2)})
    limits = [-np.inf, -np.inf, 0, -np.inf], [np.inf, np.inf, 2, np.inf]
    assert values(bounded) == approx(optimize.lsq_linear(X, y, limits).x, rel=1e-6)
    assert "at_bound" in flag_codes(bounded) and bounded["c_edge_u"] is None


def test_the_optimum_of_a_parabola_has_fiellers_interval():
    table = peaked()
    fit = tanklab.fit(
        "Cd = (a + b*s_over_B + c*s_over_B**2)*KC**n", table, maximum="s_over_B", at={"KC": 0.5}
    )
    assert fit["optimum"] == approx(-fit["b"] / (2 * fit["c"]), rel=1e-6)
    for end in ("lo", "hi"):
        slope = np.array([0, 1, 2 * fit[f"optimum_{end}"], 0])
        t = abs(slope @ values(fit)) / np.sqrt(slope @ fit.curve.covariance @ slope)
        assert t == approx(stats.t.ppf(0.975, 14), rel=0.07)


def test_a_law_with_no_peak_has_no_optimum(line):
    fit = tanklab.fit(LINE, line, maximum="x")
    assert fit["optimum"] is None and "no_optimum" in flag_codes(fit)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        ("a*(x/size)**n + c", {"a": 3, "n": -0.7, "c": 1}),
        ("a*(1 - exp(-x/(tau*size))) + c", {"a": 2, "tau": 0.8, "c": -1}),
        ("a*exp(-((x/size - m)/w)**2)", {"a": 5, "m": 1.7, "w": 0.4}),
        ("a*sin(k*x/size) + c", {"a": 1, "k": 6, "c": 0.3}),
    ],
)
def test_starts_are_found_whatever_the_scales(formula, truth, seed):
    rng = np.random.default_rng(seed)
    size, height = 10 ** rng.uniform(-5, 5, 2)
    x = size * rng.uniform(0.2, 3, 30)
    y = height * (
        eval(formula, vars(np) | truth | {"x": x, "size": size}) + rng.normal(0, 0.01, 30)
    )
    fit = tanklab.fit(
        f"y = {formula.replace('/size', '').replace('*size', '')}", pd.DataFrame({"x": x, "y": y})
    )
    assert fit["residual_sd"] < 0.015 * height
