"""`decay` on damped cosines, whose constants are known exactly; its settings and its bad input."""

from math import pi, radians, sqrt

import numpy as np
import pandas as pd
import pytest
from helpers import codes

import tanklab

TIME = np.arange(0, 12, 0.02)
OMEGA, ZETA = 5.0, 0.04


def cosine(zeta=ZETA, omega=OMEGA, time=TIME):
    return 0.1 * np.exp(-zeta * omega * time) * np.cos(omega * sqrt(1 - zeta**2) * time)


def frame(x, unit="m", time=TIME):
    return pd.DataFrame({"time [s]": time, f"x [{unit}]": x})


def reduce(x, unit="m", time=TIME, **keys):
    return tanklab.reduce("decay", frame(x, unit, time), motion="x", **keys)


def check(result, rel=1e-4, **expected):
    assert {name: float(result[name]) for name in expected} == pytest.approx(expected, rel=rel)


@pytest.mark.parametrize("zeta", [0.002, 0.04, 0.25])
def test_a_damped_cosine_with_an_offset(zeta):
    result, period = reduce(0.3 + cosine(zeta)), 2 * pi / (OMEGA * sqrt(1 - zeta**2))
    check(result, 1e-3, omega0=OMEGA, damping_ratio=zeta, period=period, equilibrium=0.3)
    check(result, 1e-2, damping_eq_decrement=2 * zeta * OMEGA, period_decrement=period)
    assert (codes(result), result.damping_eq.units) == (set(), "1/s")


def test_a_stiffness_gives_dimensions_and_the_added_mass_with_its_budget():
    result = reduce(1e3 * cosine(), "mm", stiffness="0.25 N/mm", stiffness_u=2.5, mass=7)
    check(result, inertia=10, added_mass=3, damping_eq=4, damping_linear=4)
    check(result, 0.02, added_mass_u=0.1, damping_eq_u=0.04)
    assert (codes(result), result.damping_eq.units) == (set(), "N s/m")


def test_an_angle_with_its_inertia():
    result = reduce(np.degrees(cosine()), "deg", inertia="10 kg m^2", mass=7, at_amplitude="3 deg")
    check(result, damping_eq=4, added_inertia=3, at_amplitude=radians(3))
    assert (codes(result), result.damping_eq.units) == (set(), "N m s")


def test_an_overdamped_return():
    x = 0.1 * (4 * np.exp(-OMEGA * TIME / 2) - np.exp(-2 * OMEGA * TIME)) / 3
    result = reduce(x)
    check(result, 1e-2, omega0=OMEGA, damping_ratio=1.25)
    assert codes(result) == {"overdamped"} and np.isnan(result.period)


COARSE = np.arange(0, 20, 0.2)
TWO = np.r_[cosine(), np.linspace(0, 0.1, 100), np.full(100, 0.1), cosine(0.06)]


@pytest.mark.parametrize(
    ("code", "x", "keys"),
    [
        ("growing", cosine(-0.01), {}),
        ("growing", cosine(0), {"at_amplitude": 0.01}),
        ("beating", cosine(0.01) + cosine(0.01, 5.7), {}),
        ("beating", cosine(0.01) + 0.1 * cosine(0.01, 4.2), {}),
        ("few_cycles", cosine(), {"end": 2}),
        ("disturbed", cosine(0.005) - 0.01 * (TIME > 6) * np.sin(OMEGA * (TIME - 6)), {}),
        ("undersampled", cosine(time=COARSE), {"time": COARSE}),
        ("filtered_decay", cosine(), {"lowpass": 1}),
        ("clipping", np.minimum(cosine(0.005), 0.07), {}),
        ("out_of_range", cosine(), {"at_amplitude": 5}),
        ("inertia_mismatch", cosine(), {"stiffness": 250, "inertia": 7}),
        ("negative_added_mass", cosine(), {"stiffness": 250, "mass": 12}),
        ("releases_differ", TWO, {"time": np.arange(TWO.size) * 0.02}),
    ],
)
def test_a_doubtful_record_is_flagged(code, x, keys):
    assert code in codes(reduce(x, **keys))


@pytest.mark.parametrize(
    ("x", "key", "said"),
    [
        (0 * TIME, "mass=1", "flat"),
        (np.random.default_rng(0).standard_normal(TIME.size), "mass=1", "noise"),
        (cosine(), "at_amplitude=5deg", "does not suit a motion in m"),
        (cosine(), "stiffness=3kg", "cannot be converted"),
        (cosine(), "stiffness=-1", "stiffness"),
        (cosine(), "motion_unit=N", "cannot be converted"),
        (cosine(), "start=50", "start="),
    ],
)
def test_bad_input_is_one_line(cli, tmp_path, x, key, said):
    frame(x).to_csv(tmp_path / "run.csv", index=False)
    assert said in cli("reduce", "decay", tmp_path / "run.csv", "motion=x", key).error
