"""A short blow on top of a slow load: where it is, and its size before it was smoothed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.signals.deconvolution import smoothing

_FINER = 8  # points to a sample, so that a peak between two samples is not missed
_POINTS = 2048
_SHARPEST_BEND = 1.3
_TAIL = 0.1
_Fall = Callable[[Array, float], Array]
_STRAIGHT = 0.04  # the weight that keeps the fall straight where too little of it is resolved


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


class Size(NamedTuple):
    """Times count from the first sample. `seen` is the smoothed peak, and `peak` the true one.

    `decay` is the time that the fall would take at its first slope.
    """

    peak: float
    seen: float
    onset: float
    rise_time: float
    duration: float
    decay: float
    impulse: float


def smoothed_peak(values: Array) -> Array:
    """The highest point, which may lie between samples, of band-limited values on the last axis."""
    size = 2 * values.shape[-1]
    return _FINER * np.fft.irfft(np.fft.rfft(values, size), _FINER * size).max(axis=-1)


def _rounded(gone: Array, bend: float) -> Array:
    """A fall from 1 to 0: bulging for a negative bend, straight at 0, a parabola at 1."""
    return (1 - gone) ** (1 + bend) if bend > 0 else _cusped(gone, bend)


def _cusped(gone: Array, bend: float) -> Array:
    """A fall that starts exp(bend) times as steeply as a straight one, and has a long tail."""
    return (1 - gone) / (1 + np.expm1(bend) * gone)


def measure_blow(values: Array, step: float, cutoff: float) -> Size:
    """The size of a blow from zero, in values that were smoothed at `cutoff`.

    Smoothing rounds a sharp peak off or overshoots it. To tell by how much, a straight rise and a
    bent fall are smoothed alike and fitted. The peak is not that of the fit, but the one seen, over
    the share of its own that the fit keeps. The duration is the fit's; a tail that has no end in
    the fit is cut at a tenth of the peak.
    """
    from scipy.optimize import least_squares

    seen, top = float(smoothed_peak(values)), int(values.argmax())
    width = max(np.count_nonzero(values > seen / 2) * step, 0.5 / cutoff)
    time = (np.arange(values.size) - top) * step / width
    t = np.linspace(-1, 1, _POINTS, endpoint=False) * (np.ptp(time) + 4 / (cutoff * width))
    frequency = np.fft.rfftfreq(_POINTS, t[1] - t[0])
    kept = smoothing(frequency, cutoff * width)

    def smoothed(x: Array, fall: _Fall) -> Array:
        apex, rise = x[0], np.hypot(x[1], t[1] - t[0])
        blow = np.clip(1 + t / rise, 0, 1) * fall(np.clip(t / x[2], 0, 1), x[3])
        return np.fft.irfft(np.fft.rfft(blow) * kept * np.exp(-2j * np.pi * frequency * apex))

    def errors(x: Array, fall: _Fall) -> Array:
        model = np.interp(time, t, smoothed(x, fall))
        left = (values - model * (model @ values) / (model @ model)) / seen
        return np.append(left, _STRAIGHT * x[3] / (cutoff * width) ** 2)

    for fall, most in ((_rounded, 2), (_cusped, 6)):
        bounds = [-1.5, 0, 0.2, -2], [1.5, 3, 4 * t[-1], most]
        start = [0, 0.3, 2, 0]
        x = least_squares(errors, start, bounds=bounds, ftol=1e-3, max_nfev=30, args=(fall,)).x
        if x[3] < _SHARPEST_BEND:
            break
    onset, end = top * step + (x[0] - x[1]) * width, top * step + (x[0] + x[2]) * width
    if fall is _cusped or end > values.size * step:
        end = (np.flatnonzero(values >= _TAIL * values[top])[-1] + 1) * step
    decay = x[2] * width / (np.exp(x[3]) if fall is _cusped else 1 + max(x[3], 0))
    peak, impulse = seen / smoothed(x, fall).max(), float(values.sum() * step)
    return Size(peak, seen, onset, x[1] * width, end - onset, decay, impulse)
