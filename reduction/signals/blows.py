"""A short blow on top of a slow load: where it is, and its size before it was smoothed."""

from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.signals.deconvolution import smoothing

_FINER = 8  # points to a sample, so that a peak between two samples is not missed


class Extent(NamedTuple):
    """A blow lies in samples `first` to `last`, with `flank` samples of slow load on each side."""

    first: int
    last: int
    flank: int

    @property
    def inside(self) -> slice:
        return slice(self.first, self.last)

    def lifted(self, values: Array) -> Array:
        """The values above the straight line through the two flanks, along the last axis."""
        before = values[..., self.first - self.flank : self.first].mean(axis=-1, keepdims=True)
        after = values[..., self.last : self.last + self.flank].mean(axis=-1, keepdims=True)
        along = np.arange(values.shape[-1]) - self.first + (self.flank + 1) / 2
        return values - before - (after - before) * along / (self.last - self.first + self.flank)

    def fits(self, samples: int) -> bool:
        return self.flank <= self.first and self.last + self.flank <= samples


def find_blow(values: Array, expected: int) -> Extent | None:
    """Where the values stand highest above those nearby. A blow lasts about `expected` samples."""
    n = expected
    if values.size <= 6 * n:
        return None
    means = np.convolve(values, np.ones(n) / n, "valid")
    contrast = values[2 * n : -3 * n] - (means[: -4 * n - 1] + means[4 * n : -1]) / 2
    top = 2 * n + int(contrast.argmax())
    extent = Extent(top - n, top + 2 * n, n)
    for _ in range(3):
        lifted = extent.lifted(values)
        low = lifted < 0.1 * lifted[top]
        start, end = top - int(low[top::-1].argmax()), top + int(low[top:].argmax())
        width = max(end - start, n)
        extent = Extent(
            start - (width + 3) // 4, start + width + (width + 2) // 3, (width + 3) // 2
        )
        if not extent.fits(values.size):
            return None
    return extent


class Blow(NamedTuple):
    """Times count from the first sample. `seen` is the smoothed peak, and `peak` the true one."""

    peak: float
    seen: float
    onset: float
    rise_time: float
    impulse: float


def measure_blow(values: Array, step: float, cutoff: float) -> Blow:
    """The size of a blow from zero, in values that were smoothed at `cutoff`.

    Smoothing rounds a sharp peak off or overshoots it. So triangles as wide as the blow are
    smoothed alike, and the one that then rises as the blow does tells by how much.
    """
    fine = _FINER * np.fft.irfft(np.fft.rfft(values, 2 * values.size), 2 * _FINER * values.size)
    seen, (early, half, late, fall) = float(fine.max()), _crossings(fine) * step / _FINER
    length = 2 * max(fall - half, step)
    span = 2 * length + 8 / cutoff
    t = np.linspace(0, span, 1024, endpoint=False) - span / 3
    rises = np.maximum(length * np.linspace(0, 0.95, 12) ** 2, span / 1024)[:, None]
    triangles = np.maximum(np.minimum(t / rises, (length - t) / (length - rises)), 0)
    kept = smoothing(np.fft.rfftfreq(t.size, span / t.size), cutoff)
    smoothed = np.fft.irfft(np.fft.rfft(triangles) * kept)
    marks = np.array([_crossings(row) for row in smoothed]) * span / t.size + t[0]
    shown = np.maximum.accumulate(marks[:, 2] - marks[:, 0])
    share, rise, lag = (
        float(np.interp(late - early, shown, column))
        for column in (smoothed.max(axis=1), rises[:, 0], marks[:, 1])
    )
    return Blow(seen / share, seen, half - lag, rise, float(values.sum() * step))


def _crossings(values: Array) -> Array:
    """Where the values rise through 20, 50 and 80 % of their peak, and fall through 50 %."""
    top = int(values.argmax())
    before = np.minimum.accumulate(values[top::-1] / values[top])
    after = np.minimum.accumulate(values[top:] / values[top])

    def reach(side: Array, share: float) -> float:
        below = int(np.argmax(side < share))
        return (
            below - (share - side[below]) / (side[below - 1] - side[below]) if below else side.size
        )

    return top + np.array([*(-reach(before, s) for s in (0.2, 0.5, 0.8)), reach(after, 0.5)])
