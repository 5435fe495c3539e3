"""A virtual pile in a flume: Morison's force, the impacts of breakers, and rings that ring.

The flow is found from the surface alone, as the stream function of which it is a streamline. That
is exact under an exact wave. The paper gives no coefficients, no curling factors and no profile of
its plunging breaker, so those are invented.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import pi, sqrt
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.simulate.rig import correlated_noise, ramp, write_campaign, write_recording
from tanklab.simulate.waves import exact_wave

RHO, DIAMETER = 1000.0, 0.0891
_PHASES, _FINER = 512, 4


@dataclass(frozen=True)
class Water:
    """A wave of permanent form, whose surface is Re sum_j amplitudes[j - 1] exp(i j w t)."""

    period: float
    depth: float
    celerity: float
    amplitudes: Array

    @classmethod
    def steady(cls, height: float, depth: float, period: float, points: int = 512) -> "Water":
        wave = exact_wave(height, depth, period, points)
        return cls(period, depth, wave.wavelength / period, wave.amplitudes)

    def elevation(self, time: Array) -> Array:
        turn = np.exp(2j * pi * time / self.period)
        return np.polyval([*self.amplitudes[::-1], 0], turn).real

    @property
    def cycle(self) -> Array:
        """The times of one period."""
        return np.arange(_PHASES) * self.period / _PHASES

    def motion(self, z: Array, order: int = 32) -> tuple[Array, Array]:
        """u and du/dt over the cycle, at levels [..., time]."""
        omega, h, j = 2 * pi / self.period, self.depth, np.arange(1, order + 1)
        jk, eta = j * omega / self.celerity, self.elevation(self.cycle)
        turns = np.exp(1j * omega * np.outer(self.cycle, j)) / np.cosh(jk * (h + eta.max()))
        psi = (np.sinh(np.outer(eta + h, jk)) * turns).view(float)
        B = np.linalg.lstsq(psi - psi.mean(axis=0), self.celerity * eta, rcond=1e-7)[0]
        terms = np.cosh((z[..., None] + h) * jk) * turns * jk * B.view(complex).conj()
        return terms.sum(axis=-1).real, (terms @ (1j * j * omega)).real


@dataclass(frozen=True)
class Breaking:
    """Each wave strikes as its crest passes, with a strength that varies by `scatter`.

    `course` is the impact over its peak, against the time in Goda's durations, from 0 to 1.
    As in the paper, Morison's force ends where the impact begins, unless they `overlap`.
    """

    curling_factor: float
    Cs: float = pi
    scatter: float = 0.08
    course: Callable[[Array], Array] = lambda s: (1 - s) ** 2
    overlap: bool = False


@dataclass(frozen=True)
class Pile:
    """`edges` are those of rings that join; `balance` is their natural frequency and damping."""

    edges: Sequence[float]
    Cm: float
    Cd: float
    diameter: float = DIAMETER
    balance: tuple[float, float] | None = None

    def morison(self, water: Water, breaking: Breaking | None = None) -> Array:
        """The force on each ring over the cycle."""
        top = water.elevation(water.cycle)
        if breaking and not breaking.overlap:
            top = np.minimum(top, top.max() * (1 - breaking.curling_factor))
        edges = np.minimum(np.array(self.edges)[:, None], top)
        nodes, weights = np.polynomial.legendre.leggauss(max(3, 24 // len(self.edges)))
        wet = np.diff(edges, axis=0)
        u, du = water.motion(edges[:-1] + wet * (nodes[:, None, None] + 1) / 2)
        D = self.diameter
        force = RHO * (self.Cm * pi * D**2 / 4 * du + self.Cd * D / 2 * u * abs(u))
        return np.tensordot(weights / 2, force, 1) * wet

    def impact(self, water: Water, breaking: Breaking, since: Array) -> Array:
        """The impact on each ring, at times since the crest."""
        crest, s = water.elevation(water.cycle).max(), since * 2 * water.celerity / self.diameter
        struck = np.diff(np.clip(self.edges, crest * (1 - breaking.curling_factor), crest))
        peak = breaking.Cs * RHO * self.diameter * water.celerity**2 / 2
        return np.outer(peak * struck, np.where(s <= 1, breaking.course(np.minimum(s, 1)), 0))

    def reading(self, load: Array, step: float) -> Array:
        """Duhamel's integral."""
        if not self.balance:
            return load
        omega, zeta = 2 * pi * self.balance[0], self.balance[1]
        t = np.arange(0, 12 / (zeta * omega), step)
        answer = np.exp(-zeta * omega * t) * np.sin(omega * sqrt(1 - zeta**2) * t)
        size = 1 << (load.shape[1] + t.size).bit_length()
        spectrum = np.fft.rfft(load, size) * np.fft.rfft(answer / answer.sum(), size)
        return np.fft.irfft(spectrum)[:, : load.shape[1]]


def pile_run(
    rng: np.random.Generator,
    water: Water,
    pile: Pile,
    breaking: Breaking | None = None,
    *,
    meter: float | None = None,
    rate: float = 100.0,
    cycles: int = 10,
    noise: float = 0.003,
) -> pd.DataFrame:
    """`eta`, the rings `F1`, `F2`, ... from the bed up, and `u` at the level `meter`.

    Every channel has `noise` as a share of its quantity's amplitude, and drift. The waves that are
    at full height break. `attrs["impacts"]` holds the peak of each impact.
    """
    T, rest = water.period, rng.uniform(0.5, 0.9) * water.period
    finer = _FINER if pile.balance else 1
    time = np.arange(0, 2 * rest + (cycles + 3) * T, 1 / (finer * rate))
    level, crests = ramp(time, rest, 1.5 * T, cycles * T), (time - rest) / T - 0.25 * rng.random()
    crest_time = water.cycle[water.elevation(water.cycle).argmax()]

    def repeated(values: Array) -> Array:
        return level * np.interp(crests * T + crest_time, water.cycle, values, period=T)

    morison = pile.morison(water, breaking)
    load, peaks = np.array([repeated(row) for row in morison]), []
    for wave in range(2, cycles + 2) if breaking else ():
        assert breaking
        during, strength = np.floor(crests) == wave, rng.normal(1, breaking.scatter)
        load[:, during] += strength * pile.impact(water, breaking, (crests[during] - wave) * T)
        course = pile.impact(water, breaking, np.linspace(0, pile.diameter / water.celerity, 400))
        peaks.append(strength * course.sum(axis=0).max())
    rings = pile.reading(load, time[1])[:, ::finer]
    eta, time = level * water.elevation(crests * T + crest_time), time[::finer]

    def faults(size: float, offset: float) -> Array:
        errors = rng.standard_normal(time.size) + 0.3 * correlated_noise(rng, time, 0.2)
        errors += rng.uniform(-2, 2) * time / time[-1]
        return size * (noise * errors + rng.uniform(-offset, offset))

    frame = {"time [s]": time, "eta [mm]": 1e3 * (eta[::finer] + faults(np.ptp(eta) / 2, 0.1))}
    if meter is not None:
        u = repeated(water.motion(np.full(_PHASES, meter))[0])[::finer]
        frame["u [m/s]"] = u + faults(np.ptp(u) / 2, 0)
    for number, ring in enumerate(rings, 1):
        frame[f"F{number} [N]"] = ring + faults(abs(morison).max(), 0.2)
    recording = pd.DataFrame(frame)
    recording.attrs["impacts"] = peaks
    return recording


def plunging() -> Water:
    """The paper's case 1: a lower steady wave, raised to the breaker's height and leaned."""
    steady = Water.steady(0.115, 0.184, 2.26, 1024)
    t, eta = steady.cycle, steady.elevation(steady.cycle)
    leaned = np.interp(t, t - 0.15 * eta, eta, period=steady.period) * 0.154 / 0.115
    return Water(2.26, 0.184, 1.62, np.fft.rfft(leaned)[1:61] * 2 / _PHASES)


def spilling() -> Water:
    """The paper's case 2, as a steady wave."""
    return Water.steady(0.135, 0.204, 1.14, 2048)


def ring_settings(edges: Sequence[float]) -> dict[str, Any]:
    """The keys that describe the rings of `pile_run`."""
    return {
        "force": ",".join(f"F{number}" for number in range(1, len(edges))),
        "levels": ",".join(
            f"{z:.4g}" for z in np.round(np.convolve(edges, [0.5, 0.5], "valid"), 6)
        ),
        "heights": ",".join(f"{height:.4g}" for height in np.diff(edges)),
    }


def write_breaking_waves(folder: Path) -> None:
    """The paper's two cases, on its cylinder of 4 and 2 cm rings."""
    rng, runs = np.random.default_rng(5), []
    edges = [-0.18, -0.14, -0.1, -0.06, -0.02, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.14]
    pile = Pile(edges, Cm=1.8, Cd=1.1, balance=(150.0, 0.05))
    for name, water, curling in (("plunging", plunging(), 0.55), ("spilling", spilling(), 0.4)):
        breaking = Breaking(curling, Cs=pi if name == "plunging" else 1.5)
        run = pile_run(rng, water, pile, breaking, meter=-0.1, rate=1000, cycles=6, noise=0.002)
        write_recording(folder / f"{name}.csv", run)
        runs.append({"file": f"{name}.csv", "depth": water.depth})
    settings = {"elevation": "eta", **ring_settings(edges), "diameter": DIAMETER}
    settings |= {"velocity": "u", "velocity_level": -0.1}
    settings |= {"wetted": "surface", "convective": False, "closed": False}
    settings |= {"natural_frequency": 150, "damping_ratio": 0.05}
    write_campaign(folder, "Breaking waves on a cylinder", "pile", settings, runs)


def write_pile(folder: Path) -> None:
    """The total force on a thin pile in waves that do not break, from KC 7 to 20."""
    rng, runs, depth, diameter = np.random.default_rng(6), [], 0.47, 0.05
    for period in (1.14, 1.6, 2.26):
        for height in (0.1, 0.125, 0.15):
            water = Water.steady(height, depth, period)
            KC = water.motion(np.zeros(_PHASES))[0][0] * period / diameter
            pile = Pile([-depth, depth], 2.15 - 0.04 * KC, 0.9 + 0.04 * KC, diameter)
            file = f"H{1e3 * height:03.0f}_T{period:.2f}.csv"
            write_recording(folder / file, pile_run(rng, water, pile))
            runs.append({"file": file})
    settings = {"elevation": "eta", "force": "F1", "diameter": diameter, "depth": depth}
    write_campaign(folder, "A pile in regular waves", "pile", settings, runs)


DEMOS = {"pile": write_pile, "breaking-waves": write_breaking_waves}
