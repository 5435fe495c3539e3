"""`forced` on the virtual rig, beside a least-squares fit that is told the truth."""

from math import pi

import numpy as np
import pytest
from helpers import codes, covers

import tanklab
from tanklab.simulate.forced import BREADTH, MASS, RHO, oscillate

PLATE = {"force": "Fz", "displacement": "z", "breadth": BREADTH, "mass": MASS}


def oracle(run, period):
    """Ca and Cd from the true window, motion and period, with the spikes taken out."""
    keep = run.steady.copy()
    keep[run.spikes] = False
    t, a, v = run.frame["time [s]"].to_numpy()[keep], run.acceleration[keep], run.velocity[keep]
    twice = 4 * pi * t / period
    columns = [-pi / 4 * RHO * BREADTH**3 * a, -RHO / 2 * BREADTH**2 * v * abs(v)]
    columns += [np.ones_like(t), t, np.cos(twice), np.sin(twice)]
    force = run.frame["Fz [N]"].to_numpy()[keep] + MASS * a
    return np.linalg.lstsq(np.transpose(columns), force)[0][:2]


@pytest.fixture(scope="module")
def trials():
    rng, found = np.random.default_rng(1), []
    for _ in range(300):
        amplitude, period = rng.uniform(0.025, 0.125), rng.uniform(0.7, 4.5)
        KC = 2 * pi * amplitude / BREADTH
        truth = np.array([rng.uniform(0.3, 0.9) + 0.37 * KC ** (2 / 3), 8 * KC ** (-1 / 3)])
        options = {"rate": rng.choice([100, 200, 400, 800]), "cycles": rng.uniform(8, 20)}
        run = oscillate(rng, *truth, amplitude, period, second=rng.uniform(0, 0.2), **options)
        result = tanklab.reduce("forced", run.frame, **PLATE)
        true = {"Ca": truth[0], "Cd": truth[1], "KC": KC, "period": period}
        found.append((result, true, oracle(run, period) / truth - 1))
    return found


@pytest.mark.parametrize(("index", "name"), [(0, "Ca"), (1, "Cd")])
def test_errors_are_near_the_oracles(trials, index, name):
    ours = np.sqrt(np.mean([(float(r[name]) / true[name] - 1) ** 2 for r, true, _ in trials]))
    best = np.sqrt(np.mean([errors[index] ** 2 for *_, errors in trials]))
    print(f"{name}: rms error {ours:.3%}, oracle {best:.3%}, ratio {ours / best:.2f}")
    assert ours < 1.25 * best


@pytest.mark.parametrize("name", ["Ca", "Cd", "period"])
def test_intervals_cover_the_truth(trials, name):
    share = np.mean([covers(result, name, true[name]) for result, true, _ in trials])
    print(f"{name}: covered in {share:.1%}")
    assert 0.90 <= share <= 0.99


def test_sound_runs_raise_no_flag(trials):
    assert set().union(*(codes(result) for result, *_ in trials)) == set()


def test_the_ramps_of_a_short_run_stay_out_of_its_window():
    rng = np.random.default_rng(2)
    for _ in range(10):
        run = oscillate(rng, 1.1, 7, 0.05, 1.3, cycles=rng.uniform(3, 4), noise=0.05)
        result = tanklab.reduce("forced", run.frame, **PLATE)
        assert [float(result.Ca), float(result.Cd)] == pytest.approx([1.1, 7], rel=0.004)
