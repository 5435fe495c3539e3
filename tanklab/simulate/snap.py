"""A virtual flume in which a plate or a cloth is dropped on a slack line, after Aoki and Okano's.

The paper shows its measurements in figures alone. The cloth's added mass here is invented, to give
the impact that its text describes: next to none in a slow flow, and growing about as U^2.
"""

from dataclasses import dataclass, replace
from math import exp, pi, sqrt
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.simulate.rig import correlated_noise, write_campaign, write_recording

RHO, G = 1000.0, 9.80665
RELEASES = ("cut", "ramp", "fade", "lift")


@dataclass(frozen=True)
class Rig:
    """The defaults are the paper's 5 cm plate. `damping` is the line's, in N s/m."""

    flow_speed: float = 0.4
    stiffness: float = 500.0
    mass: float = 0.003375
    added_mass: float = 0.056843
    width: float = 0.05
    height: float = 0.05
    Cd: float = 1.31
    growth_time: float = 0.0
    damping: float = 0.0

    @property
    def steady(self) -> float:
        """The drag at rest in the flow."""
        return 0.5 * RHO * self.Cd * self.width * self.height * self.flow_speed**2

    @property
    def period(self) -> float:
        """That of the mass on the line."""
        return 2 * pi * sqrt((self.mass + self.added_mass) / self.stiffness)

    def settings(self) -> dict[str, float]:
        """What the experimenter knows."""
        known = ("flow_speed", "stiffness", "mass", "width", "height")
        return {name: getattr(self, name) for name in known}

    def tension(self, time: Array) -> Array:
        """The tension at rising times after the line comes taut."""
        from scipy.integrate import odeint

        U, k, tau = self.flow_speed, self.stiffness, self.growth_time
        N = self.steady / U**2

        def rates(state: Array, t: float) -> tuple[float, float]:
            x, v = state.tolist()
            to_come = self.added_mass * exp(-t / tau) if tau else 0.0
            force = N * (U - v) * abs(U - v) - (k * x + self.damping * v if x > 0 else 0)
            force += to_come / tau * (U - v) if tau else 0
            return v, force / (self.mass + self.added_mass - to_come)

        times = np.concatenate([[0], time])
        x = odeint(rates, [0, U], times, rtol=1e-6, atol=1e-8 * U * self.period, mxstep=9999)[1:, 0]
        return k * np.maximum(x, 0)


@dataclass(frozen=True)
class Drops:
    """A simulated recording, with the truth behind it."""

    frame: pd.DataFrame
    onsets: Array
    clean: Array


def drop_repeatedly(
    rng: np.random.Generator,
    rig: Rig,
    *,
    drops: int = 5,
    rate: float = 800.0,
    hold: float = 1.5,
    slack: float = 1.0,
    release: str = "ramp",
    noise: float = 0.003,
    handling: float = 0.3,
    turbulence: float = 0.0,
    scatter: float = 0.0,
) -> Drops:
    """Drops held for about `hold` seconds, with an offset, a drift and handling between them.

    `noise` is a share of the peak; `handling` and `turbulence` are shares of the steady tension;
    `scatter` is that of the speed from drop to drop. `release` is one of RELEASES.
    """
    holds, gaps = hold * rng.uniform(0.85, 1.15, drops), slack * rng.uniform(0.8, 1.3, drops + 1)
    onsets = np.cumsum(gaps[:-1] + np.concatenate([[0], holds[:-1]]))
    time = np.arange(0, onsets[-1] + holds[-1] + gaps[-1], 1 / rate)
    clean = np.zeros(time.size)
    faults = np.zeros(time.size)
    eddies = turbulence * rig.steady * correlated_noise(rng, time, hold / 40)
    for onset, held, gap in zip(onsets, holds, gaps, strict=False):
        lag = time - onset
        during = (lag > 0) & (lag < held + 0.6 * slack)
        this = replace(rig, flow_speed=rig.flow_speed * rng.normal(1, scatter))
        taut = _release(release, (lag[during] - held) / (0.25 * slack))
        clean[during] += this.tension(lag[during]) * taut
        faults[during] += eddies[during] * taut * np.minimum(clean[during] / rig.steady, 1)
        tug = np.clip((lag + rng.uniform(0.4, 0.5) * gap) / (rng.uniform(0.1, 0.3) * gap), 0, 1)
        faults += handling * rig.steady * rng.uniform(-0.3, 1) * np.sin(pi * tug) ** 2
    faults += rng.uniform(-0.3, 0.3) * clean.max()
    faults += noise * clean.max() * (rng.standard_normal(time.size) + 2 * time / time[-1])
    return Drops(pd.DataFrame({"time [s]": time, "T [N]": clean + faults}), onsets, clean)


def _release(how: str, s: Array) -> Array:
    """The share of the tension that is left as the body is taken out, from s = 0 to about 1."""
    if how == "cut":
        return 1.0 * (s < 0)
    if how == "fade":
        return np.exp(-4 * np.maximum(s, 0))
    s = np.clip(s, 0, 1)
    return 1 - s + (how == "lift") * np.sin(pi * s)


def drop_in_air(
    rng: np.random.Generator, mass: float, stiffness: float, height: float, *, drops: int = 3
) -> pd.DataFrame:
    """A weight that falls on to a lightly damped line, bounces, hangs and is lifted again."""
    rate, step, cycle = 800, 1 / 16000, 2.4
    damping, tension = 0.004 * sqrt(stiffness * mass), []
    x, v = -height, 0.0
    for _ in range(round(cycle / step)):
        tension.append(stiffness * max(x, 0))
        v += step * (
            G - (tension[-1] + (1 + 49 * (len(tension) > 3000)) * damping * v * (x > 0)) / mass
        )
        x += step * v
    lag = np.arange(len(tension)) * step
    one = np.concatenate([np.zeros(8000), tension * _release("ramp", (lag - cycle + 0.2) / 0.2)])
    record = np.tile(one, drops)[:: round(1 / (step * rate))]
    record = record + record.max() * (0.1 + 0.003 * rng.standard_normal(record.size))
    return pd.DataFrame({"time [s]": np.arange(record.size) / rate, "T [N]": record})


def _plate(width: float, height: float, a_M: float, **others: float) -> Rig:
    mass, added_mass = 2700 * 0.0005 * width * height, a_M * RHO * pi / 4 * height**2 * width
    return Rig(width=width, height=height, mass=mass, added_mass=added_mass, **others)


def _cloth(side: float, U: float) -> Rig:
    added_mass = 1500 * (side * U) ** 3 * (side / 0.05) ** 2
    return Rig(U, 100.0, 0.08 * side**2, added_mass, side, side, Cd=1.0)


def write_snap(folder: Path) -> None:
    """Plates and cloths at several speeds, three other lines, a growing added mass, and air."""
    speeds = (0.2, 0.4, 0.6)
    rigs = [("plate", Rig(U)) for U in speeds]
    rigs += [("plate", _plate(0.07, 0.07, 0.579, flow_speed=U)) for U in speeds]
    rigs += [("plate", _plate(0.1, 0.05, 0.757))]
    rigs += [("plate", Rig(stiffness=k)) for k in (5.0, 150.0, 1200.0)]
    rigs += [("cloth", _cloth(side, U)) for side in (0.05, 0.07) for U in speeds]
    rigs += [("growing", Rig(growth_time=0.012))]
    rng, runs = np.random.default_rng(5), list[dict[str, Any]]()
    for index, (body, rig) in enumerate(rigs):
        size = f"{100 * rig.width:.0f}x{100 * rig.height:.0f}"
        file = f"{body}_{size}_U{rig.flow_speed:g}_k{rig.stiffness:g}.csv"
        hold = 2.5 if rig.stiffness < 10 or rig.flow_speed < 0.3 else 1.3
        faults = {"turbulence": 0.01, "scatter": 0.005}
        run = drop_repeatedly(rng, rig, drops=3, hold=hold, release=RELEASES[index % 4], **faults)
        write_recording(folder / file, run.frame)
        runs.append({"file": file, "body": body, **rig.settings()})
    write_recording(folder / "air.csv", drop_in_air(rng, 0.05, 500.0, 0.01))
    runs.append({"file": "air.csv", "body": "weight", "mass": 0.05, "drop_height": 0.01})
    small = "width == 0.05 and height == 0.05"
    fits = [
        {"law": "snap-impact", "where": f"body == 'plate' and {small} and stiffness == 500"},
        {"law": "snap-steady", "where": f"body == 'plate' and {small}"},
        {"law": "snap-cloth", "where": f"body == 'cloth' and {small}"},
        {"law": "snap-scaling", "where": "body == 'plate' and stiffness > 100"},
    ]
    write_campaign(folder, "Snap tension", "snap", {"tension": "T"}, runs, fits)


DEMOS = {"snap-tension": write_snap}
