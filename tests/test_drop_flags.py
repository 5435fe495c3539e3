"""Each fault of a simulated drop is flagged, passed over or refused."""

import numpy as np
import pytest
from drop_rigs import SHAPES, accelerometer, gauge
from helpers import codes
from scipy import signal

import tanklab

PLATE = {"breadth": 0.4, "mass_per_length": 77.5}


def reduced(change=None, rig=None, **keys):
    frame, _ = gauge(np.random.default_rng(0), **rig or {})
    if change:
        frame["p"] = change(frame.time.to_numpy(), frame.p.to_numpy())
    return tanklab.reduce("drop", frame, pressure="p", pressure_unit="Pa", **keys)


def burst(height, frequency, start=0.2):
    def change(t, p):
        since = np.maximum(t - start, 0)
        return p + height * np.exp(-since / 0.01) * np.sin(2 * np.pi * frequency * since)

    return change


def bump(height, at, width=0.002):
    return lambda t, p: p + height * np.exp(-(((t - at) / width) ** 2))


def saturated(t, p):
    return p.clip(max=7e4) + np.random.default_rng(1).normal(0, 300, t.size)


@pytest.mark.parametrize(
    ("code", "case"),
    [
        ("clipping", {"change": lambda t, p: p.clip(max=9.5e4)}),
        ("clipping", {"change": saturated}),
        ("ringing", {"change": burst(1e4, 3000)}),
        ("ringing", {"change": burst(3e4, 400)}),
        ("acoustic_limit", {"impact_velocity": 0.06}),
        ("negative_pulse", {"change": lambda t, p: -p}),
        ("spike_in_pulse", {"change": bump(9e4, 0.2025, 1e-5)}),
        ("noisy_pulse", {"rig": {"noise": 0.12}}),
        ("no_return", {"change": lambda t, p: p + 3e4 * np.clip((t - 0.2) / 0.003, 0, 1)}),
        ("no_return", {"end": 0.2025}),
        ("doubtful_entry", {"change": bump(1e4, 0.05)}),
        ("doubtful_entry", {"rig": {"second": 20}}),
        ("filtered_peak", {"lowpass": 150}),
        ("filtered_peak", {"highpass": 5}),
        ("no_duration", PLATE),
        ("momentum_mismatch", PLATE | {"impact_velocity": 0.5}),
        ("velocity_mismatch", {"impact_velocity": 3, "drop_height": 0.2}),
    ],
)
def test_a_fault_raises_its_flag(code, case):
    assert code in codes(reduced(**case))


@pytest.mark.parametrize(
    "case",
    [
        {"change": bump(2e5, 0.1, 1e-5)},
        {"change": bump(5e4, 0.15, 6e-5)},
        {"change": burst(1e4, 300, start=0.05)},
        {"change": burst(3e4, 2000, start=0.3)},
        {"change": lambda t, p: p.clip(max=2e5), "rig": {"second": 4}},
        {"rig": {"hum": 0.05}},
        {"rig": {"onset": 0.002}},
        {"rig": {"rate": 800, "width": 0.015}},
    ],
    ids=["spike", "wide spike", "rattle", "later ringing", "later clipping", "hum", "late", "slow"],
)
def test_what_leaves_the_entry_alone_raises_no_flag(case):
    result = reduced(**case)
    assert float(result.p_max) == pytest.approx(1e5, rel=0.01)
    assert float(result.duration_measured) == pytest.approx(float(result.half_width), rel=0.02)
    assert codes(result) == set()


@pytest.mark.parametrize("shape", SHAPES)
def test_a_peak_that_sampling_misses_is_flagged(shape):
    rng = np.random.default_rng(3)
    for width in np.geomspace(1.5e-3, 0.015, 8):
        frame, true = gauge(rng, shape, rate=800, width=width, onset=rng.uniform(0.2, 0.3))
        result = tanklab.reduce("drop", frame, pressure="p", pressure_unit="Pa")
        assert "undersampled" in codes(result) or abs(result.p_max / true["p_max"] - 1) < 0.05


def test_a_gauge_that_misses_the_entry_is_left_out():
    frame, _ = gauge(rng := np.random.default_rng(0))
    frame["late"] = gauge(rng, peak=4e5, onset=0.4)[0].p
    result = tanklab.reduce("drop", frame, pressure="late,p", pressure_unit="Pa")
    assert float(result.p_max) == pytest.approx(1e5, rel=0.01)
    assert codes(result) == {"missed_entry"}


def test_a_wrong_gain_or_ac_coupling_makes_the_fall_doubtful():
    frame, _ = accelerometer(np.random.default_rng(0), 0.5, rest=0)
    coupled = signal.lfilter(*signal.butter(1, 0.1, "high", fs=1e4), frame.a)
    for a in (1.1 * frame.a, coupled):
        keys = {"acceleration": "a", "acceleration_unit": "m/s^2"}
        assert codes(tanklab.reduce("drop", frame.assign(a=a), **keys)) == {"doubtful_fall"}


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("", "pressure=, force= or acceleration="),
        ("pressure=q", "'q'"),
        ("pressure=p end=0.15", "no pulse"),
        ("pressure=p breadth=-1", "breadth"),
        ("pressure=p impact_velocity=0", "impact_velocity"),
        ("pressure=p positions=0,0.1", "2 values for 1"),
        ("pressure=p positions=0.3 breadth=0.4", "centre"),
    ],
)
def test_bad_input_is_refused_in_one_line(cli, tmp_path, words, told):
    gauge(np.random.default_rng(0), rate=5e3)[0].to_csv(path := tmp_path / "a.csv", index=False)
    assert told in cli("reduce", "drop", path, *words.split()).error
