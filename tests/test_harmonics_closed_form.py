"""`harmonics` on signals whose answer is written down."""

from math import pi

import numpy as np
import pandas as pd
import pytest
from helpers import codes, covers

import tanklab
from reduction.signals.signal import thin

AMPLITUDES, PHASES = [2.0, 0.4, 0.2, 0.1, 0.05], [0.7, -1.1, 2.5, 0.3, -2.9]


def wave(t, period=1.2345):
    terms = enumerate(zip(AMPLITUDES, PHASES, strict=True), 1)
    return sum(a * np.cos(2 * pi * j * t / period + phase) for j, (a, phase) in terms)


def reduce(t, y, more=None, **settings):
    frame = pd.DataFrame({"time [s]": t, "y [N]": y, **(more or {})})
    return tanklab.reduce("harmonics", frame, signal="y", **settings)


def noise(t, size, seed=0):
    return size * np.random.default_rng(seed).standard_normal(t.size)


@pytest.mark.parametrize("seed", range(12))
def test_nothing_leaks_at_any_rate_or_length(seed):
    rng = np.random.default_rng(seed)
    period, rate = rng.uniform(0.5, 4), rng.choice([30, 97.3, 800])
    t = np.arange(0, rng.uniform(5.2, 30) * period, 1 / rate)
    result = reduce(t, 100 + 0.03 * t + wave(t, period))
    assert float(result.period) == pytest.approx(period, rel=1e-6)
    assert float(result.drift) == pytest.approx(0.03, abs=1e-5)
    assert [float(result[f"A{j}"]) for j in range(1, 6)] == pytest.approx(AMPLITUDES, abs=1e-5)
    assert [float(result[f"phase{j}"]) for j in range(1, 6)] == pytest.approx(PHASES, abs=1e-3)
    assert (codes(result), result.spikes) == (set(), 0)


def test_a_sine_lags_the_cosine_that_is_its_reference():
    t = np.arange(0, 20, 0.01)
    result = reduce(t, np.sin(5 * t + 1), {"r [m]": np.cos(5 * t + 1)}, reference="r")
    assert float(result.phase1) == pytest.approx(-pi / 2)


def test_a_delay_is_taken_off_to_a_fraction_of_a_sample():
    t = np.arange(0, 20, 0.01)
    result = reduce(t, wave(t - 0.0037), signal_delay="3.7ms")
    assert float(result.phase3) == pytest.approx(PHASES[2], abs=1e-4)


def test_jitter_is_tolerated():
    t = np.arange(0, 20, 0.01)
    t += np.random.default_rng(0).uniform(-0.003, 0.003, t.size)
    result = reduce(t, wave(t))
    assert (float(result.A3), codes(result)) == (pytest.approx(0.2, rel=1e-3), set())


@pytest.mark.parametrize("width", [1, 2, 4])
@pytest.mark.parametrize("size", [0.5, 1e4])
def test_spikes_are_rejected_and_counted(width, size):
    t = np.arange(0, 20, 0.005)
    y = wave(t) + noise(t, 0.01)
    for at in (333, 1700, 2891):
        y[at : at + width] += size
    result = reduce(t, y)
    inside = sum(result.window_start < t[at] < result.window_end for at in (333, 1700, 2891))
    assert inside >= 2
    assert (result.spikes, float(result.A1)) == (inside, pytest.approx(2, abs=1e-3))


def test_a_blow_in_every_cycle_is_no_spike():
    t = np.arange(4000) / 200
    y = np.sin(2 * pi * t) + noise(t, 0.01)
    y[50::200] += 3
    result = reduce(t, y)
    assert (result.spikes, float(result.A2)) == (0, pytest.approx(0.03, rel=0.05))


def test_one_harder_blow_among_them_is_no_spike_either():
    t = np.arange(4000) / 200
    y = np.sin(2 * pi * t) + noise(t, 0.01)
    y[50::200] += 1
    y[2050] += 3
    assert reduce(t, y).spikes == 0


@pytest.mark.parametrize("seed", range(20))
def test_spikes_stay_out_of_a_phase_average_of_many_harmonics(seed):
    rng = np.random.default_rng(seed)
    samples, cycles = rng.choice([40, 60, 90, 200]), int(rng.integers(6, 20))
    t = np.arange(samples * cycles + 1) / samples
    y = 0.025 * np.cos(2 * pi * t) + 0.002 * np.cos(4 * pi * t) + noise(t, 1e-4)
    phases = [0, *rng.integers(samples // 2, size=seed % 3)]  # the first is on a crest
    for cycle, phase in enumerate(phases, 2):
        at = cycle * samples + phase
        y[at : at + rng.integers(1, 4)] += rng.choice([-1, 1]) * rng.uniform(0.01, 0.2)
    frame = pd.DataFrame({"time [s]": t, "y [m]": y})
    result = tanklab.reduce("waves", frame, elevation="y", depth=0.47, start=0, end=cycles)
    assert [float(result.height), float(result.crest)] == pytest.approx([0.05, 0.027], rel=2e-3)


@pytest.mark.parametrize(("later", "period"), [(1.5, 1), (0.6, 1), (1, 0.7), (2, 1.6)])
def test_the_first_plateau_wins_over_a_longer_one(later, period):
    t = np.arange(0, 70, 0.01)
    level = np.interp(t, [5, 9, 19, 22], [0, 1, 1, later])
    phase = 2 * pi * np.cumsum(0.01 / np.interp(t, [19, 22], [1, period]))
    result = reduce(t, level * np.sin(phase) + noise(t, 0.01))
    assert 8.4 < result.window_start < result.window_end < 19.8
    assert [float(result.A1), float(result.period)] == pytest.approx([1, 1], rel=5e-3)


@pytest.mark.parametrize("ramp", [0.01, 3, 20, 60])
def test_any_ramp_is_left_out(ramp):
    t = np.arange(0, ramp + 25, 0.01)
    result = reduce(t, np.clip((t - 3) / ramp, 0, 1) * np.sin(2 * pi * t) + noise(t, 0.02))
    assert (float(result.A1), codes(result)) == (pytest.approx(1, rel=4e-3), set())


def test_hum_that_rules_the_rest_is_not_the_signal():
    t = np.arange(0, 60, 0.002)
    y = np.interp(t, [30, 33, 45, 48], [0, 1, 1, 0]) * np.sin(4 * t) + 0.3 * np.sin(100 * pi * t)
    assert float(reduce(t, y).period) == pytest.approx(pi / 2, rel=1e-3)


def test_drift_far_larger_than_the_signal():
    t = np.arange(0, 40, 0.01)
    result = reduce(t, np.sin(5 * t) + 30 * (1 - np.exp(-t / 40)))
    assert float(result.A1) == pytest.approx(1, rel=0.01)


def test_heavy_noise_widens_the_interval_and_keeps_the_window():
    t = np.arange(0, 40, 0.01)
    result = reduce(t, np.sin(5 * t) + noise(t, 0.5))
    assert result.cycles >= 25
    assert covers(result, "A1", 1)


def test_a_second_harmonic_stronger_than_the_first():
    t = np.arange(0, 30, 0.01)
    result = reduce(t, 0.4 * np.cos(5 * t) + np.cos(10 * t + 1) + noise(t, 0.01))
    assert [float(result.A1), float(result.A2)] == pytest.approx([0.4, 1], rel=0.01)
    assert codes(result) == {"period_ambiguous"}


def test_what_is_given_overrides():
    t = np.arange(0, 40, 0.01)
    y = np.where(t < 20, 1, 2) * wave(t)
    result = reduce(t, y, start=22, end=35.5, period=1.2345, harmonics=7)
    assert (result.window_start, result.window_end, result.period) == (22, 35.5, 1.2345)
    assert [float(result.A1), float(result.A7)] == pytest.approx([4, 0], abs=1e-9)
    assert float(reduce(t, y, start=22).A1) == pytest.approx(4)
    assert codes(reduce(t, y, start=10, end=30)) == {"no_steady_stretch"}
    assert "not_periodic" in codes(reduce(t, y, period=0.9))


def test_three_cycles_are_enough_but_flagged():
    t = np.arange(0, 3 * 1.2345, 0.01)
    result = reduce(t, wave(t))
    assert (result.cycles, float(result.A1), codes(result)) == (3, pytest.approx(2), {"few_cycles"})


@pytest.mark.parametrize(
    "make",
    [
        lambda t: np.exp(-t / 10) * np.sin(5 * t),
        lambda t: t * np.sin(5 * t),
        lambda t: np.sin(5 * t) + 0.6 * np.sin(5.7 * t),
        lambda t: np.sin(2 * t + 0.25 * t**2),
        lambda t: noise(t, 1),
    ],
)
def test_a_signal_that_never_settles_is_flagged(make):
    t = np.arange(0, 30, 0.01)
    assert codes(reduce(t, make(t))) & {"no_steady_stretch", "not_periodic"}


def test_gaps_and_missing_samples_are_flagged_and_left_out():
    t = np.arange(0, 30, 0.01)
    y = wave(t)
    y[1000:1010] = np.nan
    keep = (t < 20) | (t > 20.3)
    result = reduce(t[keep], y[keep])
    assert {"gap", "missing_samples"} <= codes(result)
    assert float(result.A1) == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("quantum", [1e-9, 1e-3, 0.02])
@pytest.mark.parametrize("size", [0, 0.01])
@pytest.mark.parametrize("rate", [40, 1000])
def test_clipping_is_told_from_a_coarse_logger(quantum, size, rate):
    t = np.arange(0, 20, 1 / rate)
    y = np.round((np.sin(2 * pi * t) + noise(t, size)) / quantum) * quantum
    assert "clipping" not in codes(reduce(t, y))
    assert "clipping" in codes(reduce(t, np.minimum(y, 0.8)))


def test_unresolved_harmonics_are_null():
    t = np.arange(0, 30, 0.125)
    result = reduce(t, np.sin(6 * t))
    assert (float(result.A1), codes(result)) == (pytest.approx(1), {"undersampled"})
    assert np.isnan(result.A5)


def test_a_low_pass_at_5_hz_is_exact_at_20_khz():
    t = np.arange(0, 12, 1 / 20000)
    result = reduce(t, np.cos(2 * pi * t + 0.5) + np.sin(100 * pi * t), lowpass=5, harmonics=1)
    assert [float(result.A1), float(result.phase1)] == pytest.approx([1, 0.5], abs=2e-3)
    assert "filter_bias" in codes(reduce(t[::50], wave(t[::50]), lowpass=1))


def test_intervals_cover_with_correlated_noise():
    t, hits = np.arange(0, 15, 0.01), []
    for seed in range(200):
        red = np.convolve(noise(t, 0.01, seed), np.exp(-np.arange(100) / 15))[: t.size]
        result = reduce(t, wave(t) + red)
        truth = {"A1": 2, "A2": 0.4, "phase1": 0.7, "period": 1.2345, "mean": 0}
        hits.append([covers(result, name, value) for name, value in truth.items()])
    assert np.mean(hits, axis=0) == pytest.approx(0.945, abs=0.045)


def test_thinning_keeps_every_peak():
    y = np.random.default_rng(0).standard_normal(100_003)
    y[[17, 60_000, -2]] = [9, -8, 7]
    kept = thin(y, 1000)
    assert kept.size <= 1002
    assert {17, 60_000, 100_001} <= set(kept)


@pytest.mark.parametrize(
    ("error", "flagged"), [(0, False), (0.006, True), (0.03, True), (0.2, True)]
)
def test_a_given_period_that_is_not_the_signals_is_flagged(error, flagged):
    t = np.arange(0, 45, 0.01)
    found = codes(reduce(t, wave(t) + noise(t, 0.05), period=1.2345 * (1 + error)))
    assert bool(found & {"period_mismatch", "not_periodic"}) == flagged
