"""Morison's two terms fitted to the force on a pile, by least squares in time.

F = Cm inertia(t) + Cd drag(t) + zero + drift t
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.experiments.pile_record import Forces
from reduction.experiments.pile_settings import PileSettings
from reduction.physics.pile import Flow, Strips, morison_terms
from reduction.signals.harmonics import HarmonicFit, Window

SAMPLES_A_CYCLE = 256
MISFIT_HARMONICS = 8


@dataclass(frozen=True)
class Terms:
    """The force at Cm = 1 and at Cd = 1 over one period from t = 0, [term, strip, time]."""

    period: float
    table: Array

    @classmethod
    def of(cls, flow: Flow, settings: PileSettings, strips: Strips | None = None) -> Self:
        """The terms on the force channels, or on other strips."""
        t = one_period(flow)
        table = morison_terms(flow, strips or settings.strips(), t, settings.diameter, settings.rho)
        return cls(flow.wave.period, table)

    def at(self, t: Array) -> Array:
        """The terms at any times."""
        count = self.table.shape[-1]
        index, share = np.divmod(t / self.period * count, 1)
        before, after = index.astype(int) % count, (index.astype(int) + 1) % count
        return self.table[..., before] * (1 - share) + self.table[..., after] * share

    def only(self, which: Array) -> Self:
        """The terms of some strips."""
        return replace(self, table=self.table[:, which])

    def summed(self, which: Array) -> Self:
        """The terms of some strips together, as one."""
        return replace(self, table=self.table[:, which].sum(axis=1, keepdims=True))


def one_period(flow: Flow) -> Array:
    """Times that resolve the wave's crest."""
    count = 256 if flow.wave.harmonics.size <= 24 else 512
    return np.arange(count) * flow.wave.period / count


@dataclass(frozen=True)
class Samples:
    """The forces in the window, [strip, sample], as means over short blocks.

    `time` counts from the window's middle. `wave_time` is the same on the mean wave's clock, which
    follows the phase of each `cycle`. Only samples in `use` are fitted.
    """

    window: Window
    time: Array
    wave_time: Array
    cycle: Array
    force: Array
    use: Array

    @classmethod
    def of(cls, forces: Forces, loads: Array, gauge: HarmonicFit) -> Self:
        """The samples in those cycles of the gauge that are complete, which are numbered anew."""
        window = gauge.window
        width = max(1, int(window.period / forces.step / SAMPLES_A_CYCLE))

        def blocks(values: Array) -> Array:
            whole = values[..., : values.shape[-1] // width * width]
            return whole.reshape(*values.shape[:-1], -1, width).mean(axis=-1)

        time, lead = blocks(forces.time) - window.middle, gauge.phase_scatter(1) / window.omega
        cycle = np.floor(time / window.period + window.cycles / 2).astype(int)
        complete = np.flatnonzero(np.isfinite(lead))
        keep = np.isin(cycle, complete) & (blocks(forces.sound) == 1)
        time, cycle = time[keep], cycle[keep]
        if time.size < max(8, 4 * complete.size):
            raise ReductionError(
                f"the force has only {time.size} samples in the {complete.size} cycle(s) from "
                f"{window.start:.5g} to {window.end:.5g} s; it needs 4 a cycle and 8 in all"
            )
        number = np.searchsorted(complete, cycle)
        return cls(window, time, time + lead[cycle], number, blocks(loads)[:, keep], keep[keep])

    def summed(self, which: Array) -> Self:
        """The force on some strips together, as one."""
        return replace(self, force=self.force[which].sum(axis=0, keepdims=True))

    def without(self, unused: Array) -> Self:
        """The same with more samples left out of the fit."""
        return replace(self, use=self.use & ~unused)

    def outside(self, spans: list[tuple[float, float]]) -> Self:
        """The same without some stretches of the record's time."""
        edges = np.ravel(spans) - self.window.middle
        return self.without(np.searchsorted(np.sort(edges), self.time) % 2 == 1)


class Regression(NamedTuple):
    """A row a strip. `solver @ force` gives the `constants`: one a term, the zero and the drift."""

    constants: Array
    residual: Array
    solver: Array

    def zero(self, time: Array) -> Array:
        """What each channel reads without a load."""
        return self.constants[:, -2:-1] + self.constants[:, -1:] * time


def regress(samples: Samples, terms: Terms, lag: float = 0.0) -> Regression:
    """Fit each strip, if the force were `lag` late. A term that never acts gets zero."""
    acting = terms.at(samples.wave_time - lag)
    level = np.ones(acting.shape[1:])
    rows = np.stack([*acting, level, level * samples.time], axis=1) * samples.use
    size = np.linalg.norm(rows, axis=2, keepdims=True) + 1e-300
    unit = rows / size
    solver = np.linalg.pinv(unit @ unit.swapaxes(1, 2), 1e-10, hermitian=True) @ unit / size
    constants = np.einsum("gcn,gn->gc", solver, samples.force)
    fitted = np.einsum("gcn,gc->gn", rows, constants)
    return Regression(constants, samples.force * samples.use - fitted, solver)


def repeating(samples: Samples, residual: Array) -> Array:
    """The first harmonics of a residual, [strip, harmonic]: the part that is not noise."""
    count = max(1, min(MISFIT_HARMONICS, samples.time.size // (samples.cycle[-1] + 1) // 2 - 1))
    turn = np.exp(-1j * samples.window.omega * samples.wave_time)
    return residual @ np.vander(turn, count + 1, increasing=True)[:, 1:] * 2 / turn.size


def misfit(samples: Samples, terms: Terms) -> float:
    """The share of the force that Morison's form misses."""
    return missed_share(samples, regress(samples, terms).residual)


def missed_share(samples: Samples, residual: Array) -> float:
    """The r.m.s. of what is left in every cycle, over that of the force."""
    left = repeating(samples, residual)
    whole = samples.force[:, samples.use].var(axis=1).sum()
    return float(np.sqrt(np.sum(abs(left) ** 2) / 2 / whole))


def noise_misfit(samples: Samples, terms: Terms) -> float:
    """The `misfit` that the force's noise, were it white, would leave under the right terms."""
    residual = regress(samples, terms).residual
    harmonics = repeating(samples, residual)
    noise = max(residual.var(axis=1).sum() - np.sum(abs(harmonics) ** 2) / 2, 0)
    whole = samples.force[:, samples.use].var(axis=1).sum()
    return float(np.sqrt(2 * harmonics.shape[1] / samples.time.size * noise / whole))
