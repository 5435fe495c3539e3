"""Single waves between downward crossings of zero."""

from typing import NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.signals.quality import GAP_STEPS
from reduction.signals.signal import usual_step


class Crossings(NamedTuple):
    """One entry a wave, which is a trough and the crest after it; `time` is that of the crest."""

    time: Array
    period: Array
    height: Array
    crest: Array


def zero_crossings(time: Array, values: Array, band: float) -> Crossings:
    """The waves in finite samples about zero. Those that hold a gap are left out.

    A crossing counts only if the signal goes from above `band` to below `-band`, so that noise and
    ripples make no waves of their own.
    """
    outside = np.flatnonzero(abs(values) > band)
    falls = outside[1:][(values[outside[:-1]] > 0) & (values[outside[1:]] < 0)]
    downward = np.flatnonzero((values[:-1] >= 0) & (values[1:] < 0))
    at = downward[np.searchsorted(downward, falls) - 1]
    steps = np.diff(time)
    crossed = time[at] + steps[at] * values[at] / (values[at] - values[at + 1])
    longest = (GAP_STEPS + 1) * usual_step(time)  # one lost sample does no harm
    waves = []
    for first, last, period in zip(at[:-1], at[1:], np.diff(crossed), strict=True):
        if steps[first : last + 1].max() > longest:
            continue
        inside = values[first + 1 : last + 1]
        top, bottom = first + 1 + inside.argmax(), first + 1 + inside.argmin()
        crest = _vertex(*values[top - 1 : top + 2])
        waves.append((time[top], period, crest - _vertex(*values[bottom - 1 : bottom + 2]), crest))
    return Crossings(*np.reshape(waves, (-1, 4)).T)


def _vertex(before: float, peak: float, after: float) -> float:
    """The extreme of the parabola through three samples."""
    bend = before - 2 * peak + after
    return peak - (after - before) ** 2 / (8 * bend) if bend else peak
