"""`decay` on rigs that scipy integrates, with a hand, noise and disturbances."""

import os
from math import pi

import numpy as np
import pytest
from decay_rigs import Rig, hold, knock, recorded, rock
from helpers import codes, covers

import tanklab

TRIALS = int(os.environ.get("TANKLAB_DECAY_TRIALS", "60"))
NAMES = ["omega0", "damping_ratio", "damping_quadratic", "damping_eq"]


def reduce(time, x, noise=2e-4):
    frame = recorded(time, x, np.random.default_rng(3), noise)
    return tanklab.reduce("decay", frame, motion="x", at_amplitude=0.06)


def check(result, rig, releases=1):
    assert (codes(result), int(result.releases)) == (set(), releases)
    assert float(result.omega0) == pytest.approx(rig.omega, rel=1e-3)
    assert float(result.damping_eq) == pytest.approx(rig.damping_eq(0.06), rel=0.01)


@pytest.fixture(scope="module")
def trials():
    """Every other run has noise that is correlated over a tenth of a cycle."""
    rng, found = np.random.default_rng(1), []
    for trial in range(TRIALS):
        rig = Rig(rng.uniform(1, 20), rng.uniform(0.01, 0.05), rng.uniform(0.1, 1))
        hand = hold(1, rng.choice([-0.1, 0.1]), rng.uniform(0.5, 2), rng.uniform(0, 1))
        time, x = rig.move(hand[1] + rng.uniform(7, 11), [hand])
        frame = recorded(time, x + 0.02, rng, rng.uniform(1e-4, 1e-3), 0.8 * (trial % 2))
        truth = rig.omega, rig.zeta, rig.quadratic, rig.damping_eq(0.06)
        result = tanklab.reduce("decay", frame, motion="x", at_amplitude=0.06)
        found.append((result, dict(zip(NAMES, truth, strict=True))))
    return found


def test_intervals_cover_the_truth(trials):
    shares = {name: np.mean([covers(r, name, true[name]) for r, true in trials]) for name in NAMES}
    print(shares)
    assert 0.90 <= np.mean(list(shares.values())) <= 0.99


@pytest.mark.parametrize(("name", "most"), [("omega0", 1e-3), ("damping_eq", 0.01)])
def test_errors_are_small(trials, name, most):
    error = np.sqrt(np.mean([(float(r[name]) / true[name] - 1) ** 2 for r, true in trials]))
    print(f"{name}: rms error {error:.3%}")
    assert error < most


def test_sound_runs_raise_no_flag(trials):
    assert set().union(*(codes(result) for result, _ in trials)) == set()


@pytest.mark.parametrize("hand", [hold(2, 0.1, wait=4), rock(2, 0.12, 4), knock(2, 0.1)])
def test_the_window_starts_soon_after_the_hand_has_left(hand):
    rig = Rig(quadratic=0.5)
    result = reduce(*rig.move(16, [hand]))
    check(result, rig)
    assert 0 < float(result.window_start) / rig.period - hand[1] < 1.5


@pytest.mark.parametrize(
    "late", [hold(12, 0, 0.5, 3), (12, 17.9, lambda cycle, x, v: 0.002 * np.sin(7 * cycle))]
)
def test_the_window_ends_at_a_grip_or_at_waves(late):
    rig = Rig(quadratic=0.5)
    result = reduce(*rig.move(18, [hold(1, 0.1), late]))
    check(result, rig)
    assert 10 < float(result.window_end) / rig.period < 13


def test_cubic_restoring_and_both_dampings_without_noise():
    rig = Rig(zeta=0.01, quadratic=1.5, cubic=20)
    result = reduce(*rig.move(12, x0=0.1), noise=0)
    found = [float(result[name]) for name in (*NAMES[:3], "restoring_cubic")]
    assert found == pytest.approx([4, 0.01, 1.5, 20], rel=2e-3)
    assert -1 < result.damping_correlation < -0.8


def test_each_release_is_reduced_whatever_its_size():
    rig = Rig(zeta=0.03, quadratic=0.5)
    result = reduce(*rig.move(46, [hold(1, 0.1), rock(16, 0.08), rock(30, 0.2)]))
    check(result, rig, releases=3)
    assert result.release_damping_eq.values == pytest.approx(rig.damping_eq(0.06), rel=0.02)


@pytest.mark.parametrize("fault", ["spikes", "steps", "drift", "seiche", "ringing"])
def test_faults_of_a_real_record_do_no_harm(fault):
    rig = Rig(zeta=0.015, quadratic=0.5)
    time, x = rig.move(18, [hold(1, 0.1)])
    x += {
        "spikes": 0.2 * (np.arange(x.size) % 170 == 90),
        "steps": np.round(x, 3) - x,
        "drift": 5e-4 * time,
        "seiche": 1e-3 * np.sin(0.5 * time),
        "ringing": 2e-3 * np.exp(-0.15 * time) * np.sin(19 * time),
    }[fault]
    check(reduce(time, x, noise=0 if fault == "steps" else 2e-4), rig)


def test_dry_friction_is_flagged_and_counts_in_the_equivalent_damping():
    rig = Rig(zeta=0.01, friction=0.015)
    result = reduce(*rig.move(20, [hold(1, 0.1)]))
    assert "dry_friction" in codes(result)
    expected = rig.damping_eq(0.06) + 4 * rig.friction / (pi * rig.omega * 0.06)
    assert float(result.damping_eq) == pytest.approx(expected, rel=0.05)


def test_a_weak_second_mode_beside_quadratic_damping():
    time, x = Rig(zeta=0.01, quadratic=0.8).move(24, x0=0.1)
    assert "beating" in codes(
        reduce(time[:1000], x[:1000] + 0.1 * np.interp(1.15 * time[:1000], time, x))
    )
