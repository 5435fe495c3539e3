"""`snap` on simulated records whose truth comes from SciPy's solve_ivp."""

from math import pi, sqrt

import numpy as np
import pytest
from helpers import codes, covers
from snap_rigs import ENDINGS, Body, any_plate, drops, fall, waves

import tanklab

LIMITS = {"T_max": 0.01, "T_steady": 0.02, "T_impact": 0.01, "Cd": 0.02, "added_mass": 0.03}
LIMITS["rise_time"] = 0.02


def reduce(frame, **keys):
    return tanklab.reduce("snap", frame, tension="T", **keys)


@pytest.fixture
def rng():
    return np.random.default_rng(5)


@pytest.fixture(scope="module")
def trials():
    rng, found = np.random.default_rng(1), []
    for ending in list(ENDINGS) * 15:
        body = any_plate(rng)
        options = {"handling": rng.uniform(0, 0.2), "gap": rng.uniform(0.5, 2), "ending": ending}
        result = reduce(drops(rng, [body] * 5, **options)[0], **body.keys)
        true = (body.peak, body.steady, body.peak - body.steady, body.Cd, body.M, body.rise)
        found.append((result, dict(zip(LIMITS, true, strict=True))))
    return found


def test_five_drops_are_counted_with_no_flag_and_no_growth(trials):
    for result, _ in trials:
        assert (result.events, result.preferred_model, codes(result)) == (5, 2, set())


@pytest.mark.parametrize("name", LIMITS)
def test_errors_and_intervals(trials, name):
    worst = max(abs(float(result[name]) / true[name] - 1) for result, true in trials)
    share = np.mean([covers(result, name, true[name]) for result, true in trials])
    print(f"{name}: worst error {worst:.2%}, covered in {share:.0%}")
    assert worst < LIMITS[name]
    assert 0.90 <= share <= 0.99


def test_each_event_of_the_papers_plate(rng):
    body = Body()
    frame, onsets = drops(rng, [body] * 5)
    result = reduce(frame, **body.keys)
    t, tension = body.history
    first = (t < body.rise) | (tension > body.steady) & (t < 2.5 * body.rise)
    zeta = body.steady / body.U / sqrt(body.k * (body.m + body.M))
    assert result.event_onset.values == pytest.approx(onsets, abs=3e-4)
    assert result.event_impulse.values == pytest.approx(tension[first].sum() * t[1], rel=0.01)
    ringing = body.omega * sqrt(1 - zeta**2) / (2 * pi)
    assert result.event_ringing_frequency.values == pytest.approx(ringing, rel=0.02)
    assert float(result.added_mass_ratio) == pytest.approx(1, abs=0.01)
    assert result.momentum_mass.dropna("mass_lag").values == pytest.approx(body.M, rel=0.05)


@pytest.mark.parametrize("share", [0.3, 0.5, 0.8, 1.2, 2])
def test_a_growing_added_mass_is_preferred_and_recovered(share):
    rng = np.random.default_rng(round(10 * share))
    body = any_plate(rng, k=500)
    body = Body(**vars(body) | {"tau": share * pi / 2 / body.omega})
    result = reduce(drops(rng, [body] * 5)[0], **body.keys)
    found = [float(result.added_mass_inf) / body.M, float(result.growth_time) / body.tau]
    print(f"tau {share} rise times: M and tau are {np.round(found, 3)} of the truth")
    assert (result.preferred_model, codes(result)) == (3, {"added_mass_varies"})
    assert found == pytest.approx([1, 1], abs=0.1)
    assert abs(result.model_peak_error.sel(model=3)) < 0.01
    seen = result.momentum_mass.dropna("mass_lag")
    true = body.M * (1 - np.exp(-seen.mass_lag.values / body.tau))
    assert seen.values == pytest.approx(true, abs=0.1 * true.max())


def test_a_growth_that_outlasts_the_fit_is_flagged(rng):
    body = Body(tau=0.3)
    assert "growth_unresolved" in codes(reduce(drops(rng, [body] * 2)[0], **body.keys))


def test_a_damped_line_is_not_taken_for_growth(rng):
    body = Body(c=0.3)
    result = reduce(drops(rng, [body] * 3)[0], **body.keys)
    assert (result.preferred_model, codes(result)) == (2, set())
    assert float(result.added_mass) == pytest.approx(body.M, rel=0.03)


@pytest.mark.parametrize(
    "body",
    [Body(k=3), Body(U=0.6, k=10), Body(U=0.6, k=20, m=2e-4, M=2e-4, Cd=1)],
    ids=["rubber", "fast", "cloth"],
)
def test_no_peak_is_a_result(rng, body):
    result = reduce(drops(rng, [body] * 2, hold=3, handling=0.05)[0], **body.keys)
    assert (result.events, result.preferred_model, codes(result)) == (2, 2, set())
    assert float(result.T_impact) == pytest.approx(0, abs=0.01 * body.steady)
    assert float(result.T_steady) == pytest.approx(body.steady, rel=0.01)
    assert not abs(result.added_mass / body.M - 1) > 0.03  # right, or withheld


def test_without_the_bodys_mass_there_is_only_the_sum(rng):
    body = Body()
    result = reduce(drops(rng, [body])[0], flow_speed=body.U, width=body.a, height=body.b)
    assert "added_mass" not in result
    assert not codes(result)
    assert float(result.moving_mass) == pytest.approx(body.m + body.M, rel=0.02)


@pytest.mark.parametrize("fault", ["drift", "hum", "held", "spikes"])
def test_the_zero_survives(rng, fault):
    body = Body()
    frame, onsets = drops(rng, [body] * 5)
    t = frame["time [s]"].to_numpy()
    frame["T [N]"] += {
        "drift": 0.02 * t,
        "hum": 0.03 * np.sin(100 * pi * t),
        "held": 0.05 * sum(abs(t - onset + 0.7) < 0.35 for onset in onsets),
        "spikes": 3.0 * (rng.random(t.size) < 5e-4),
    }[fault]
    result = reduce(frame, **body.keys)
    assert (result.events, codes(result)) == (5, set())
    assert [result.T_max, result.T_steady] == pytest.approx([body.peak, body.steady], rel=0.005)


@pytest.mark.parametrize(("rebound", "snapping"), [(0, 1), (0.4, 1), (0.4, 0.3)])
def test_snaps_in_waves_have_peaks_and_no_steady_value(rng, rebound, snapping):
    every = rng.uniform(1, 4, 30) * (rng.random(30) < snapping)
    result, peaks = reduce(waves(rng, every, rebound=rebound)), every[every > 0]
    assert result.event_T_max.values == pytest.approx(peaks, abs=0.01)
    third = np.sort(peaks)[-round(peaks.size / 3) :]
    found = [result.T_max, result.T_highest, result.T_significant, result.T_std]
    true = [peaks.mean(), peaks.max(), third.mean(), peaks.std(ddof=1)]
    assert found == pytest.approx(true, rel=0.005)
    assert np.isnan(result.T_steady)
    assert not codes(result)


@pytest.mark.parametrize("zeta", [0, 0.01])
def test_a_fall_in_air_gives_the_stiffness(rng, zeta):
    result = reduce(fall(rng, 0.1, 500, 0.05, zeta=zeta), mass=0.1, drop_height=0.05)
    assert (result.events, codes(result)) == (1, set())
    assert float(result.stiffness) == pytest.approx(500, rel=0.01 + 4 * zeta)
    assert covers(result, "stiffness", 500)


def test_the_picture_draws_each_model_over_the_drop(rng):
    from matplotlib.figure import Figure

    body = Body()
    result = reduce(drops(rng, [body] * 2)[0], **body.keys)
    _, event, _, _ = tanklab.plot(result, ax=Figure().subplots(4))
    heights = [curve.get_ydata().max() for curve in event.lines]
    assert heights == pytest.approx([body.peak] * 4, rel=0.02)


@pytest.mark.parametrize("k", [15, 60])
def test_a_soft_lines_long_transient_is_thinned_without_bias(rng, k):
    body = Body(U=0.6, k=k)
    frame, _ = drops(rng, [body] * 3, noise=1e-5, handling=0)
    assert float(reduce(frame, **body.keys).added_mass) == pytest.approx(body.M, rel=5e-4)
