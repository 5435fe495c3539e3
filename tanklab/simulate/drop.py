"""A virtual drop rig, with Okada and Sumi's three plates on it.

The peak follows the paper's law, with scatter from drop to drop. The shape of the pulse, its spread
across the plate and the second blow are invented.
"""

from dataclasses import dataclass
from math import pi, sqrt
from pathlib import Path

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.simulate.rig import write_campaign, write_recording

RHO, G = 1000.0, 9.80665
GAUGES = (0.0, 0.3, 0.6, 0.85)  # over half the breadth


@dataclass(frozen=True)
class Drop:
    """A simulated recording, with the truth behind it."""

    frame: pd.DataFrame
    velocity: float
    p_max: float
    t_peak: float
    duration: float


def drop(
    rng: np.random.Generator,
    breadth: float,
    mass: float,
    height: float,
    *,
    rate: float = 20e3,
    noise: float = 0.004,
    second: float = 2.5,
) -> Drop:
    """Four gauges and an accelerometer through rest, fall, entry and a second blow.

    `noise` and `second` are relative to the entry's peak.
    """
    falling = G * rng.uniform(0.9, 0.94)  # the guides take the rest
    fall, release = sqrt(2 * height / falling), rng.uniform(0.05, 0.07)
    velocity, entry = falling * fall, release + fall
    added = pi / 8 * RHO * breadth**2
    momentum = mass * added / (mass + added) * velocity
    duration = rng.lognormal(0, 0.06) / (144 * (velocity / breadth) ** 0.673)
    p_max, later = momentum / (breadth * duration), entry + rng.uniform(0.11, 0.14)
    time = np.arange(0, later + 0.04, 1 / rate)

    def pulse(start: float, length: float) -> Array:
        return np.sin(pi * np.clip((time - start) / length, 0, 1)) ** 2

    def faults(size: float) -> Array:
        hum = 0.3 * np.sin(2 * pi * 50 * time + rng.uniform(0, 2 * pi))
        return size * (rng.uniform(-0.1, 0.1) + noise * (rng.standard_normal(time.size) + hum))

    # The pressure falls off towards the edges as 1 - x^4/2, whose mean is 0.9.
    blows = p_max * (pulse(entry, 2 * duration / 0.9) + second * pulse(later, 0.012))
    columns = {"time [s]": time}
    for number, x in enumerate(GAUGES, 1):
        columns[f"P{number} [kPa]"] = 1e-3 * (blows * (1 - x**4 / 2) + faults(p_max))
    gravity = G - falling * ((time > release) & (time < later))
    columns["az [g]"] = (gravity + 0.9 * breadth * blows / mass + faults(10 * G)) / G
    return Drop(pd.DataFrame(columns), velocity, p_max, entry + duration / 0.9, duration)


def write_plate_drops(folder: Path) -> None:
    """Three plates from four heights, and the widest with two more masses."""
    rng, runs = np.random.default_rng(4), []
    plates = [(200, 68.5), (400, 77.5), (600, 83.5)]
    matrix = [(*plate, height) for plate in plates for height in (40, 150, 400, 600)]
    for breadth, mass, height in [*matrix, (600, 103.5, 400), (600, 133.5, 400)]:
        file = f"B{breadth}_M{mass:03.0f}_H{height:03}.csv"
        rate = 20e3 if breadth == 200 else 10e3
        write_recording(
            folder / file, drop(rng, breadth / 1e3, mass, height / 1e3, rate=rate).frame
        )
        runs.append(
            {
                "file": file,
                "breadth [mm]": breadth,
                "mass_per_length": mass,
                "drop_height [mm]": height,
                "positions": ",".join(f"{x * breadth / 2:g}mm" for x in GAUGES),
            }
        )
    settings = {"pressure": "P1,P2,P3,P4", "acceleration": "az"}
    write_campaign(folder, "Plate drops", "drop", settings, runs, [{"law": "impact-duration"}])


DEMOS = {"plate-drops": write_plate_drops}
