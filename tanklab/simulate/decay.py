"""A virtual decay test: a body that is pushed aside by hand, held and let go."""

from collections.abc import Sequence
from math import pi, radians
from pathlib import Path

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.simulate.rig import correlated_noise, write_campaign, write_recording

STIFFNESS = 820.0


def released(
    time: Array,
    releases: Sequence[tuple[float, float]],
    period: float,
    zeta: float,
    quadratic: float = 0.0,
    cubic: float = 0.0,
    *,
    push: float = 1.5,
    hold: float = 1.0,
) -> Array:
    """x'' + 2 zeta w x' + quadratic x'|x'| + w^2 x (1 + cubic x^2) = 0, with w = 2 pi / period.

    Each of the `releases` is a time and an amplitude; `push` and `hold` are in periods.
    """
    from scipy.integrate import odeint

    omega, x = 2 * pi / period, np.zeros(time.size)

    def slope(state: Array, _: float) -> tuple[float, float]:
        z, v = state
        return v, -(2 * zeta * omega + quadratic * abs(v)) * v - omega**2 * z * (1 + cubic * z * z)

    for start, amplitude in releases:
        grip = (1 - np.cos(pi * np.clip(((time - start) / period + hold) / push + 1, 0, 1))) / 2
        x += grip * (amplitude - x)
        free = time > start
        tolerance = {"rtol": 1e-9, "atol": 1e-10 * abs(amplitude), "mxstep": 5000}
        x[free] = odeint(slope, (amplitude, 0), np.r_[start, time[free]], **tolerance)[1:, 0]
    return x


def write_roll_decays(folder: Path) -> None:
    """A ship model with and without bilge keels, from four angles; one record has two releases."""
    rng, runs = np.random.default_rng(7), []
    hulls = {"bare hull": (2.50, 0.008, 0.10), "bilge keels": (2.58, 0.015, 0.55)}
    for hull, constants in hulls.items():
        for angle in (6, 10, 12, 15):
            releases = [(8.0, radians(angle))] + [(52.0, -radians(angle))] * (angle == 10)
            time = np.arange(0, releases[-1][0] + 36, 0.04)
            roll = np.degrees(released(time, releases, *constants, cubic=0.4))
            roll += rng.uniform(-0.5, 0.5) + 0.02 * rng.standard_normal(time.size)
            roll += 0.005 * correlated_noise(rng, time, 0.3)
            file = f"{hull.replace(' ', '-')}_{angle:02}deg.csv"
            write_recording(folder / file, pd.DataFrame({"time [s]": time, "roll [deg]": roll}))
            runs.append({"file": file, "model": hull})
    settings = {"motion": "roll", "stiffness": STIFFNESS, "mass": 105.0, "at_amplitude": "5 deg"}
    write_campaign(folder, "Roll decays", "decay", settings, runs)


DEMOS = {"roll-decays": write_roll_decays}
