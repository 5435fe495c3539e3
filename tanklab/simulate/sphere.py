"""A virtual sphere on a spring in linear waves, integrated in time from rest.

Kono and Iwai give Cd in a figure alone, so the demo's law for it is invented.
"""

from dataclasses import asdict, dataclass
from math import ceil, cosh, pi, sinh, sqrt, tanh
from pathlib import Path

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.simulate.rig import correlated_noise, ramp, write_campaign, write_recording

G, RHO = 9.80665, 1000.0


@dataclass(frozen=True)
class Mount:
    """The sphere and its place, under the names of the settings."""

    diameter: float = 0.05
    mass: float = 0.04
    stiffness: float = 1.7
    damping: float = 0.02
    depth: float = 0.8
    submergence: float = 0.25

    @property
    def displaced(self) -> float:
        return RHO * pi * self.diameter**3 / 6

    @property
    def natural_period(self) -> float:
        return 2 * pi * sqrt((self.mass + self.displaced / 2) / self.stiffness)

    def orbit(self, period: float) -> tuple[float, float, float]:
        """The wavenumber, and the orbit's two radii over the wave's amplitude."""
        k, h, y = 1.0, self.depth, self.depth - self.submergence
        for _ in range(100):
            k = sqrt(k * (2 * pi / period) ** 2 / (G * tanh(k * h)))
        return k, cosh(k * y) / sinh(k * h), sinh(k * y) / sinh(k * h)


def _respond(mount: Mount, Ca: float, Cd: float, w: Array, dt: float) -> Array:
    """z and z' at every second sample of w, by Runge and Kutta."""
    inertia, drag = mount.mass + Ca * mount.displaced, RHO * Cd * pi * mount.diameter**2 / 8
    push, water = ((1 + Ca) * mount.displaced * np.gradient(w, dt)).tolist(), w.tolist()

    def rate(i: int, z: float, v: float) -> float:
        q = water[i] - v
        return (push[i] + drag * q * abs(q) - mount.damping * v - mount.stiffness * z) / inertia

    states = [(0.0, 0.0)]
    for i in range(0, w.size - 2, 2):
        z, v = states[-1]
        a = rate(i, z, v)
        b = rate(i + 1, z + dt * v, v + dt * a)
        c = rate(i + 1, z + dt * (v + dt * a), v + dt * b)
        d = rate(i + 2, z + 2 * dt * (v + dt * b), v + 2 * dt * c)
        z += 2 * dt * (v + dt * (a + b + c) / 3)
        states.append((z, v + dt * (a + 2 * b + 2 * c + d) / 3))
    return np.transpose(states)


def sphere_run(
    rng: np.random.Generator,
    mount: Mount,
    height: float,
    period: float,
    Ca: float,
    Cd: float,
    *,
    rate: float = 100.0,
    cycles: float = 16,
    offset: float = 0.0,
    noise: float = 1.0,
) -> pd.DataFrame:
    """A run with rest, ramps, offsets, drift, hum and spikes; `noise` scales the faults.

    The gauge stands `offset` before the sphere. Ca and Cd hold in both directions.
    """
    omega, (k, along, up) = 2 * pi / period, mount.orbit(period)
    rest, rise = rng.uniform(1, 2) * period, rng.uniform(2, 3) * period
    split = ceil(150 / (rate * min(period, mount.natural_period)))  # steps to a sample
    dt = 1 / (2 * split * rate)
    t = np.arange(2 * split * round((2 * (rest + rise) + cycles * period) * rate) + 1) * dt
    wave = height / 2 * ramp(t, rest, rise, cycles * period)
    wave = wave * np.exp(1j * (omega * t + rng.uniform(0, 2 * pi)))
    u, w = omega * along * wave.real, up * np.gradient(wave.real, dt)
    z, v = _respond(mount, Ca, Cd, w, dt)[:, ::split]
    sideways = (1 + Ca) * mount.displaced * np.gradient(u, dt)
    sideways += RHO * Cd * pi * mount.diameter**2 / 8 * u * abs(u)
    time = t[:: 2 * split]

    def measured(values: Array, size: float) -> Array:
        faults = rng.standard_normal(time.size) + 0.3 * correlated_noise(rng, time, 0.2)
        faults += rng.uniform(-50, 50) + rng.uniform(-3, 3) * time / time[-1]
        faults += np.sin(2 * pi * rng.normal(50, 0.03) * time + rng.uniform(0, 2 * pi))
        faults[rng.choice(time.size, 2)] += rng.choice([-100, 100], 2)
        return values + noise * size * faults

    mounted, sideways = mount.stiffness * z + mount.damping * v, sideways[:: 2 * split]
    return pd.DataFrame(
        {
            "time [s]": time,
            "eta [mm]": 1e3 * measured((wave * np.exp(1j * k * offset)).real[:: 2 * split], 1e-4),
            "z [mm]": 1e3 * measured(z, 5e-5),
            "Fz [N]": measured(mounted, 0.01 * mounted.std()),
            "Fx [N]": measured(sideways, 0.01 * sideways.std()),
        }
    )


def write_sphere(folder: Path) -> None:
    """A buoyant sphere through its resonance, in waves of two heights."""
    rng, mount, runs = np.random.default_rng(5), Mount(), []
    for height in (0.05, 0.1):
        for ratio in (0.55, 0.7, 0.85, 0.93, 1.0, 1.08, 1.2, 1.35):
            period = round(mount.natural_period / ratio, 2)
            PP = pi * height * mount.orbit(period)[2] / mount.diameter
            file = f"H{1e3 * height:03.0f}_T{period:.2f}.csv"
            run = sphere_run(rng, mount, height, period, 0.5, 1.1 * PP**-0.4, rate=64, cycles=18)
            write_recording(folder / file, run)
            runs.append({"file": file})
    roles = {"elevation": "eta", "displacement": "z", "vertical_force": "Fz"}
    settings = roles | {"horizontal_force": "Fx"} | asdict(mount)
    fits = [{"law": "sphere-drag"}]
    write_campaign(folder, "A sphere on a spring", "sphere", settings, runs, fits)


DEMOS = {"sphere-in-waves": write_sphere}
