"""A virtual forced-oscillation rig, and Takagi's two test matrices on it.

Ca follows the paper's laws. The paper gives Cd in figures alone, so the forms here are invented to
have the peaks that its text describes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, pi
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.simulate.rig import correlated_noise, ramp, write_campaign, write_recording

BREADTH, MASS, RHO = 0.5, 8.0, 1000.0
AMPLITUDES = (0.025, 0.05, 0.075, 0.1, 0.125)
SLITS_AND_EDGES_MM = ((0, 0), (10, 0), (25, 0), (50, 0), (100, 0), (0, 10), (0, 20))
HOLES_MM = {3: (42.6, 52.4, 59.4, 73.0), 4: (32.0, 39.0, 44.4, 55.0), 5: (25.0, 31.0, 35.0, 44.0)}


@dataclass(frozen=True)
class Oscillation:
    """A simulated recording, with the truth behind it."""

    frame: pd.DataFrame
    velocity: Array
    acceleration: Array
    steady: Array
    spikes: Array


def oscillate(
    rng: np.random.Generator,
    Ca: float,
    Cd: float,
    amplitude: float,
    period: float,
    *,
    rate: float = 100.0,
    cycles: float = 12,
    second: float = 0.1,
    noise: float = 1.0,
    distortion: float = 0.02,
) -> Oscillation:
    """A square plate's run with rest, ramps and every usual fault; `noise` scales the faults.

    `second` is the force's second harmonic, over its first. The motion's second and third are
    up to `distortion` of its first.
    """
    rest, rise = rng.uniform(1, 2) * period, rng.uniform(1.5, 3) * period
    time = np.arange(0, 2 * (rest + rise) + cycles * period, 1 / rate)
    omega, phases = 2 * pi / period, rng.uniform(0, 2 * pi, 6)
    sizes = [1, *rng.uniform(distortion / 2, distortion, 2)]

    def position(t: Array) -> Array:
        waves = sum(a * np.sin(j * omega * t + phases[j]) for j, a in enumerate(sizes, 1))
        return amplitude * ramp(t, rest, rise, cycles * period) * waves

    h = 1e-4 * period
    before, z, after = position(time - h), position(time), position(time + h)
    velocity, acceleration = (after - before) / (2 * h), (after - 2 * z + before) / h**2
    fluid = -Ca * pi / 4 * RHO * BREADTH**3 * acceleration
    fluid -= 0.5 * RHO * Cd * BREADTH**2 * velocity * abs(velocity)
    level = ramp(time, rest, rise, cycles * period)
    size = np.sqrt(2) * fluid[level == 1].std()
    force = (
        fluid - MASS * acceleration + second * size * level * np.sin(2 * omega * time + phases[0])
    )
    faults = rng.uniform(-1, 1) + rng.uniform(-0.1, 0.1) * time / time[-1]
    faults += 0.03 * level * np.sin(2 * pi * rng.uniform(9, 23) * time + phases[4])
    faults += 0.02 * np.sin(2 * pi * rng.normal(50, 0.03) * time + phases[5])
    faults += 0.02 * rng.standard_normal(time.size) + 0.01 * correlated_noise(rng, time, 0.2)
    spikes = rng.choice(time.size, 4, replace=False)
    faults[spikes] += rng.choice([-1, 1], 4) * rng.uniform(1, 5, 4)
    frame = pd.DataFrame(
        {
            "time [s]": time,
            "z [mm]": 1e3 * (z + noise * 2e-3 * amplitude * rng.standard_normal(time.size)),
            "Fz [N]": force + noise * size * faults,
        }
    )
    return Oscillation(frame, velocity, acceleration, level == 1, spikes)


def _hump(x: float, peak: float) -> float:
    return x / peak * exp(1 - x / peak)


def _write_matrix(
    folder: Path,
    title: str,
    models: dict[str, dict[str, Any]],
    truth: Callable[[dict[str, Any], float], tuple[float, float, float]],
    fits: list[dict[str, str]],
) -> None:
    rng, runs = np.random.default_rng(len(models)), []
    for model, geometry in models.items():
        for step, amplitude in enumerate(AMPLITUDES):
            for period in (1.0 + 0.2 * step, 2.4 + 0.3 * step):
                Ca, Cd, second = truth(geometry, 2 * pi * amplitude / BREADTH)
                options = {"cycles": 9, "second": second, "distortion": 0.001}
                run = oscillate(rng, Ca, Cd, amplitude, period, **options)
                file = f"{model}_a{1e3 * amplitude:03.0f}_T{period:.1f}.csv"
                write_recording(folder / file, run.frame)
                runs.append({"file": file, "model": model, **geometry})
    settings = {"displacement": "z", "force": "Fz", "breadth": "500 mm", "mass": MASS}
    write_campaign(folder, title, "forced", settings | {"force_gain_u": 0.005}, runs, fits)


def write_slit_plates(folder: Path) -> None:
    """Five slits and two edges, at five amplitudes and two periods."""

    def truth(model: dict[str, Any], KC: float) -> tuple[float, float, float]:
        s, e = model["slit [mm]"] / 500, model["edge [mm]"] / 500
        Cd = 8 * KC ** (-1 / 3) * (1 + 0.5 * _hump(s, 0.075) ** 2 * exp(0.6 - 2 * KC) - 4 * e)
        return 0.78 - 2.5 * s + 3.0 * e + 0.37 * KC ** (2 / 3), Cd, 0.12 * KC

    models = {
        f"Model-{i}": {"slit [mm]": s, "edge [mm]": e}
        for i, (s, e) in enumerate(SLITS_AND_EDGES_MM, 1)
    }
    fits = [
        {"law": "slit-plate"},
        {"law": "plate-drag", "where": "s_over_B == 0 and e_over_B == 0"},
    ]
    _write_matrix(folder, "Slit plates", models, truth, fits)


def write_perforated_plates(folder: Path) -> None:
    """A solid plate and twelve with holes, at five amplitudes and two periods."""

    def truth(model: dict[str, Any], KC: float) -> tuple[float, float, float]:
        alpha = 25 * pi * (model["holes_per_row"] * model["hole_diameter [mm]"] / 500) ** 2
        Cd = (
            8.3
            * KC ** (-1 / 3)
            * (1 - 0.006 * alpha + 0.2 * _hump(alpha, 9) ** 3 * exp(1.5 - 5 * KC))
        )
        return 0.579 + 0.37 * KC ** (2 / 3) - 0.026 * alpha, Cd, 0.02 * KC

    models: dict[str, dict[str, Any]] = {"M-0000": {"holes_per_row": 0, "hole_diameter [mm]": 0}}
    for count, diameters in HOLES_MM.items():
        for share, diameter in zip(("050", "075", "100", "150"), diameters, strict=True):
            models[f"M-{count}{share}"] = {"holes_per_row": count, "hole_diameter [mm]": diameter}
    fits = [{"law": "perforated-plate"}, {"law": "plate-drag", "where": "open_area_pct == 0"}]
    _write_matrix(folder, "Perforated plates", models, truth, fits)


DEMOS = {"slit-plates": write_slit_plates, "perforated-plates": write_perforated_plates}
