"""Mean, drift and harmonics by least squares, which leaks nothing at any rate.

    y = mean + drift (t - t_mid) + Re sum_j c_j exp(i j w (t - t_mid)),    j = 1, 2, ...

so |c_j| is an amplitude and arg c_j a phase lead over a cosine at the middle of the window.
"""

from dataclasses import dataclass
from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.signals.quality import WIDEST_SPIKE, spike_samples, stretches
from reduction.signals.signal import Signal
from reduction.uncertainty import Estimate

_BINS = 128  # to a cycle, in the split of the residual by cycle
_PASSES = 10  # of the search for spikes, which mostly ends after one or two
_BLOCK = 16384  # samples to a block of the design matrix, so that memory stays flat


@dataclass(frozen=True)
class Window:
    """A stretch of time and the period within it."""

    start: float
    end: float
    period: float

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def omega(self) -> float:
        return 2 * pi / self.period

    @property
    def cycles(self) -> int:
        """Whole cycles. One that lacks only its last few samples counts."""
        return int((self.end - self.start) / self.period + 0.05)

    @property
    def cycle_times(self) -> Array:
        """The middle of each whole cycle."""
        return self.middle + (np.arange(self.cycles) - (self.cycles - 1) / 2) * self.period


@dataclass(frozen=True)
class HarmonicFit:
    """`by_cycle[k, j - 1]` is c_j in cycle k; it is NaN where too much of the cycle is missing."""

    window: Window
    mean: float
    drift: float
    harmonics: Array
    by_cycle: Array
    mean_by_cycle: Array
    residual_variance: float
    spikes: int

    def __call__(self, time: Array) -> Array:
        """The fitted signal."""
        turn = np.exp(1j * self.window.omega * (time - self.window.middle))
        waves = _series(self.harmonics, turn)
        return self.mean + self.drift * (time - self.window.middle) + waves

    def amplitude(self, order: int) -> Estimate:
        """|c_j|, with the cycle-to-cycle scatter along c_j."""
        c = self.harmonics[order - 1]
        along = (self.by_cycle[:, order - 1] * np.exp(-1j * np.angle(c))).real
        return Estimate.from_repeats(along, serial=True).at(abs(c))

    def phase_scatter(self, order: int) -> Array:
        """The phase of c_j in each cycle, less its phase over the window."""
        return np.angle(self.by_cycle[:, order - 1] * self.harmonics[order - 1].conjugate())

    def period(self) -> Estimate:
        """The period, with the uncertainty of a straight line through the cycles' phases."""
        phases = self.phase_scatter(1)
        times = self.window.cycle_times[np.isfinite(phases)]
        if times.size < 3:
            return Estimate.of(self.window.period, np.nan)
        part = Estimate.from_repeats(phases, serial=True).parts["scatter"]
        omega_u = part.u * np.sqrt((times.size - 1) / (times.size - 2)) / times.std()
        period = self.window.period
        return Estimate.of(period, period * omega_u / self.window.omega, max(1, part.dof - 1))


def resolved_harmonics(period: float, step: float) -> int:
    """How many harmonics lie safely below the Nyquist frequency."""
    return int((period / step - 0.5) / 2)


def fit_harmonics(signal: Signal, window: Window, count: int) -> HarmonicFit:
    """Fit `count` harmonics in the window, leaving out missing samples and isolated spikes."""
    inside = signal.between(window.start, window.end).finite()
    if inside.time.size < 2 * count + 4 or np.ptp(inside.values) == 0:
        raise ReductionError(
            f"'{signal.name}' is flat or has too few samples between {window.start:.6g} and "
            f"{window.end:.6g} s"
        )
    tau, y = inside.time - window.middle, inside.values
    system = _System(tau, y, window.omega, count)
    floor = 0.02 * np.ptp(np.quantile(y[:: max(1, y.size // 2000) | 1], [0.05, 0.95]))
    spikes, solution, residual = _without_spikes(system, window, floor)
    harmonics = solution[2::2] - 1j * solution[3::2]
    deviations = _by_cycle(tau[~spikes], residual[~spikes], window, count, signal.step)
    return HarmonicFit(
        window,
        mean=float(solution[0]),
        drift=float(solution[1]),
        harmonics=harmonics,
        by_cycle=harmonics + deviations[:, 1:],
        mean_by_cycle=solution[0] + deviations[:, 0].real / 2,
        residual_variance=float(np.mean(residual[~spikes] ** 2)),
        spikes=stretches(spikes)[0].size,
    )


def design(tau: Array, omega: float, count: int) -> Array:
    """The rows 1, tau, cos(w tau), sin(w tau), cos(2 w tau), ..."""
    return _rows(tau, np.exp(1j * omega * tau), count)


def _rows(tau: Array, turn: Array, count: int) -> Array:
    rows, power = np.empty((2 + 2 * count, tau.size)), turn
    rows[0], rows[1] = 1, tau
    for j in range(2, 2 + 2 * count, 2):
        rows[j], rows[j + 1], power = power.real, power.imag, power * turn
    return rows


def _series(harmonics: Array, turn: Array) -> Array:
    """Re sum_j c_j turn^j, by Horner's rule in place."""
    total = harmonics[-1] * turn
    for c in harmonics[-2::-1]:
        total += c
        total *= turn
    return total.real


class _System:
    """The normal equations, from which a few samples can be taken out cheaply."""

    def __init__(self, tau: Array, y: Array, omega: float, count: int) -> None:
        self.tau, self.omega, self.count = tau, omega, count
        self.level = float(np.median(y[:: max(1, y.size // 100)]))
        self.y = y - self.level
        self.turn = np.exp(1j * omega * tau)
        blocks = (slice(i, i + _BLOCK) for i in range(0, y.size, _BLOCK))
        self.products = sum(self._products(block) for block in blocks)

    def _products(self, which: slice | Array) -> Array:
        rows = _rows(self.tau[which], self.turn[which], self.count)
        return np.column_stack([rows @ rows.T, rows @ self.y[which]])

    def solve(self, left_out: Array) -> tuple[Array, Array]:
        """The coefficients without some samples, and the residual of every sample."""
        products = self.products - self._products(left_out)
        scale = np.sqrt(np.diag(products))
        x = np.linalg.lstsq(products[:, :-1] / np.outer(scale, scale), products[:, -1] / scale)[0]
        x /= scale
        waves = _series(x[2::2] - 1j * x[3::2], self.turn)
        residual = self.y - x[0] - x[1] * self.tau - waves
        x[0] += self.level
        return x, residual


def _without_spikes(system: _System, window: Window, floor: float) -> tuple[Array, Array, Array]:
    """The mask of stray spikes, and the coefficients and residual without them.

    The fit takes in a share of each spike, which can hide a small one, and leaves an echo at the
    same phase of every other cycle. So the largest go first, and what could be their echo waits.
    """
    size = system.y.size
    echo = min(0.5, 3 * WIDEST_SPIKE * (2 * system.count + 2) / size)
    spikes = np.zeros(size, bool)
    solution, residual = whole = system.solve(spikes)
    for _ in range(_PASSES):
        found = spike_samples(residual, floor)
        found &= spikes | (abs(residual) >= echo * abs(residual[found & ~spikes]).max(initial=0))
        if _recur(found, system.turn, window):
            return np.zeros(size, bool), *whole
        if np.array_equal(found, spikes):
            break
        spikes = found
        solution, residual = system.solve(spikes)
    return spikes, solution, residual


def _recur(spikes: Array, turn: Array, window: Window) -> bool:
    """Whether spikes come at one phase in most cycles, which makes them part of the signal."""
    if stretches(spikes)[0].size < max(4, 0.75 * window.cycles):
        return False
    turns = turn[spikes]
    return bool(max(abs(turns.mean()), abs((turns**2).mean())) > 0.95)


def _by_cycle(tau: Array, residual: Array, window: Window, count: int, step: float) -> Array:
    """How far harmonics 0 to `count` stand from their fitted values in each cycle.

    This is the residual within half the fundamental frequency of each harmonic, demodulated and
    read at the middle of each cycle. For white noise it scatters just as a fit to each cycle would.
    Unlike that fit it takes in no hum or ringing, which cancel over the window and so would widen
    the error bars for nothing.
    """
    n = window.cycles
    bins = np.floor((tau / window.period + n / 2) * _BINS).astype(int)
    inside = (bins >= 0) & (bins < n * _BINS)
    sums = np.bincount(bins[inside], residual[inside], n * _BINS)
    samples = np.bincount(bins[inside] // _BINS, minlength=n)
    offsets = np.fft.fftfreq(n, 1 / n).round().astype(int)
    lines = np.arange(count + 1) * n + offsets[:, None]
    spectrum = np.fft.fft(sums)[lines] * np.exp(-1j * pi * lines / (n * _BINS))
    centred = spectrum * np.exp(1j * pi * (offsets[:, None] / n + np.arange(count + 1) * n))
    enough = samples >= 0.75 * window.period / step - 1
    return 2 * np.fft.ifft(centred, axis=0) * (1 / np.where(enough, samples, np.nan))[:, None]
