"""`drop` on simulated rigs that share no code with it."""

import numpy as np
import pandas as pd
import pytest
from drop_rigs import SHAPES, G, accelerometer, air_cushion, any_gauge, gauge
from helpers import codes, covers

import tanklab

PLATE = {"breadth": 0.4, "mass_per_length": 77.5}
ACCELERATION = {"acceleration": "a", "acceleration_unit": "m/s^2"}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def pressure(frame, gauges="p", **keys):
    return tanklab.reduce("drop", frame, pressure=gauges, pressure_unit="Pa", **keys)


@pytest.fixture(scope="module")
def trials():
    records = (any_gauge(np.random.default_rng(seed)) for seed in range(2000, 2300))
    return [(pressure(frame), true) for frame, true, _ in records]


@pytest.mark.parametrize("name", ["p_max", "t_peak", "rise_time", "impulse"])
def test_intervals_cover_the_truth(trials, name):
    share = np.mean([covers(result, name, true[name]) for result, true in trials])
    print(f"{name}: covered in {share:.1%}")
    assert 0.90 <= share <= 0.99


@pytest.mark.parametrize(("name", "most"), [("p_max", 0.05), ("impulse", 0.05), ("rise_time", 0.2)])
def test_no_run_is_far_from_the_truth(trials, name, most):
    errors = [abs(float(result[name]) / true[name] - 1) for result, true in trials]
    print(f"{name}: median error {np.median(errors):.2%}, worst {max(errors):.2%}")
    assert max(errors) < most


def test_sound_runs_are_hardly_ever_flagged(trials):
    flagged = [codes(result) for result, _ in trials if codes(result)]
    print(f"flagged: {flagged}")
    assert len(flagged) <= 0.01 * len(trials)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_wide_entry_is_kept_apart_from_a_harder_blow(rng, shape):
    frame, true = gauge(rng, shape, width=0.013, second=8, gap=0.1, rate=5e3)
    result = pressure(frame)
    for name in ("p_max", "impulse"):
        assert float(result[name]) == pytest.approx(true[name], rel=0.015)
    assert codes(result) == set()


def test_gain_offset_and_clock_change_nothing_else(rng):
    for _ in range(5):
        frame, gain, shift = any_gauge(rng)[0], 10 ** rng.uniform(-3, 3), rng.uniform(-9, 9)
        moved = pd.DataFrame({"time": frame.time + shift, "p": gain * (frame.p + 101325)})
        one, other = pressure(frame), pressure(moved)
        assert float(other.p_max) == pytest.approx(gain * float(one.p_max), rel=1e-4)
        assert float(other.t_peak) == pytest.approx(float(one.t_peak) + shift, abs=1e-6)


def test_momentum_is_conserved_over_an_air_cushion():
    frame = air_cushion(0.4, 77.5, 3.25)
    result = pressure(frame, **PLATE, impact_velocity=3.25)
    assert float(result.momentum) == pytest.approx(0.4 * np.trapezoid(frame.p, frame.time), 1e-3)
    assert float(result.p_max) == pytest.approx(frame.p.max(), rel=1e-3)
    assert 1 < float(result.momentum_ratio) < 2  # the first pulse includes the rebound
    assert codes(result) == set()


def test_gauges_are_read_at_one_instant_and_weighted_by_position(rng):
    frame, true = gauge(rng, "triangle", width=4e-3, noise=1e-4)
    frame["q"] = gauge(rng, "triangle", width=4e-3, noise=1e-4, peak=6e4, onset=0.202)[0].p
    result = pressure(frame, "q,p", positions="0.2,0.1", **PLATE, impact_velocity=3.25)
    assert result.gauge_p_max.values == pytest.approx([6e4, 1e5], rel=0.002)
    assert result.gauge_p_at_peak.values == pytest.approx([3e4, 1e5], rel=0.005)
    mean = true["impulse"] * (0.25 * 0.6 + 0.75)
    assert float(result.momentum_ratio * result.momentum) == pytest.approx(0.4 * mean, rel=0.005)


@pytest.mark.parametrize(
    "rig",
    [
        {},
        {"rest": 0},
        {"sign": -1},
        {"friction": 0.15},
        {"second": 5},
        {"rattle": 20},
        {"noise": 0},
        {"noise": 3},
        {"release": 0.003},
    ],
    ids=str,
)
def test_the_free_fall_gives_the_velocity(rng, rig):
    frame, true = accelerometer(rng, 0.4, "half-sine", **rig)
    result = tanklab.reduce("drop", frame, **ACCELERATION)
    for name in ("impact_velocity", "acceleration_max", "impulse"):
        assert float(result[name]) == pytest.approx(true[name], rel=0.015)
    assert codes(result) == set()


def test_the_velocitys_interval_covers_the_truth(rng):
    inside = []
    for _ in range(100):
        shape = rng.choice([name for name in SHAPES if name != "gauss"])  # that has no onset
        rig = {"noise": rng.uniform(0.1, 2), "friction": rng.uniform(0, 0.1), "rate": 5e3}
        frame, true = accelerometer(rng, rng.uniform(0.1, 0.6), shape, **rig)
        result = tanklab.reduce("drop", frame, **ACCELERATION)
        inside.append(covers(result, "impact_velocity", true["impact_velocity"]))
        assert "doubtful_fall" not in codes(result)
    print(f"impact_velocity: covered in {np.mean(inside):.1%}")
    assert 0.90 <= np.mean(inside) <= 0.99


@pytest.mark.parametrize(("height", "width"), [(0.4, 0.004), (0.03, 0.015)])
def test_the_step_of_a_load_cell_on_release_is_not_the_entry(rng, height, width):
    frame, true = accelerometer(rng, height, width=width)
    result = tanklab.reduce("drop", frame, force="a", force_unit="N")
    assert float(result.force_max) == pytest.approx(true["acceleration_max"], rel=0.02)


def test_pressure_force_and_acceleration_give_one_duration(rng):
    frame, _ = gauge(rng, noise=0)
    frame = frame.assign(F=frame.p * 0.4 * 0.2, a=frame.p * 0.4 / 77.5)
    keys = PLATE | {"drop_height": 0.5}
    by_pressure = pressure(frame, **keys)
    assert float(by_pressure.impact_velocity) == pytest.approx(np.sqrt(G))
    for role in ({"force": "F", "force_unit": "N", "length": 0.2}, ACCELERATION):
        result = tanklab.reduce("drop", frame, **role, **keys)
        for name in ("duration", "momentum_ratio"):
            assert float(result[name]) == pytest.approx(float(by_pressure[name]))


def test_stated_uncertainties_reach_the_duration(rng):
    doubts = {"impact_velocity_u": 0.06, "pressure_gain_u": 0.01}
    result = pressure(gauge(rng, noise=0)[0], **PLATE, impact_velocity=3, **doubts)
    assert float(result.duration_u / result.duration) == pytest.approx(np.hypot(0.02, 0.01), 0.01)
