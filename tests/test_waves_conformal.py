"""Dean's fit and `waves` on exact waves, which come from conformal mapping."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import codes, covers

import tanklab
from reduction.physics.dean import dean_wave
from reduction.physics.stream import highest_wave
from tanklab.simulate.waves import G, exact_wave, flume_run

# Height, depth and period: from deep water to an Ursell number of 250.
STEEPEST = [(0.193, 1.0, 0.9), (0.236, 0.49, 1.14), (0.125, 0.204, 1.14), (0.127, 0.184, 2.26)]
WAVES = [(share * H, h, T) for H, h, T in STEEPEST for share in (0.3, 0.7, 1)]


@cache
def exact(sizes):
    return exact_wave(*sizes, points=2048)


@pytest.mark.parametrize("sizes", STEEPEST)
def test_the_steepest_are_nine_tenths_of_the_highest(sizes):
    assert sizes[0] / highest_wave(exact(sizes).wavelength, sizes[1]) >= 0.9


@pytest.mark.parametrize("sizes", WAVES)
def test_deans_fit_recovers_one_noisy_wave_at_any_phase(sizes):
    (_, depth, period), wave, rng = sizes, exact(sizes), np.random.default_rng(0)
    for rate in (50, 100, 400):
        time = np.arange(0, period, 1 / rate)
        eta = wave.elevation(0, time + rng.uniform(0, period)) + rng.normal(0, 1e-4, time.size)
        frame = pd.DataFrame({"time [s]": time, "eta [m]": eta})
        settings = {"elevation": "eta", "depth": depth, "period": period, "theory": "dean"}
        for fit in (
            dean_wave(time, eta, period, depth, G),
            tanklab.reduce("waves", frame, **settings),
        ):
            assert float(fit.wavelength) == pytest.approx(wave.wavelength, rel=0.005)
            assert float(fit.u_crest) == pytest.approx(wave.u_crest, rel=0.01)


@pytest.fixture(scope="module")
def trials():
    rng, found = np.random.default_rng(1), []
    for sizes in WAVES * 3:
        wave, depth = exact(sizes), sizes[1]
        positions = wave.wavelength * np.array([0, 0.11, 0.29])
        options = {"rate": rng.choice([80, 128, 250]), "cycles": rng.uniform(8, 16)}
        frame = flume_run(rng, wave, depth, positions, **options)
        settings = {"elevation": "WG1,WG2,WG3", "positions": positions, "depth": depth}
        found.append((tanklab.reduce("waves", frame, theory="dean", **settings), wave))
    return found


@pytest.mark.parametrize(
    ("name", "tolerance"), [("wavelength", 0.005), ("u_crest", 0.01), ("crest", 0.005)]
)
def test_deans_fit_recovers_a_phase_average(trials, name, tolerance):
    worst = max(abs(float(result[name]) / getattr(wave, name) - 1) for result, wave in trials)
    covered = np.mean([covers(result, name, getattr(wave, name)) for result, wave in trials])
    print(f"{name}: worst error {worst:.3%}, covered in {covered:.0%}")
    assert worst < tolerance
    assert covered > 0.8


def test_steepness_does_not_pass_for_reflection(trials):
    for result, wave in trials:
        assert result["reflection"] < 0.003
        assert result["incident_amplitude"] == pytest.approx(wave.amplitudes[0], rel=0.003)


def test_sound_runs_raise_no_flag(trials):
    assert set().union(*(codes(result) for result, _ in trials)) == set()
