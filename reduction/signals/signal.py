"""One calibrated channel on its own sample times."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reduction.arrays import Array


@dataclass(frozen=True)
class Signal:
    """`values` are in the SI `unit`, and NaN where a sample is missing.

    `time` rises strictly, has the channel's delay taken off, and may have jitter and gaps.
    `unfiltered` is `values` before any filter, in which clipping can still be seen.
    """

    name: str
    time: Array
    values: Array
    unit: str
    unfiltered: Array

    @cached_property
    def step(self) -> float:
        """The usual time between samples."""
        return usual_step(self.time)

    def between(self, start: float | None, end: float | None) -> "Signal":
        """The samples from `start` to `end`, both included; None leaves that end open."""
        first = None if start is None else int(np.searchsorted(self.time, start - 1e-9))
        last = None if end is None else int(np.searchsorted(self.time, end + 1e-9))
        return self.take(slice(first, last))

    def take(self, which: slice | Array) -> "Signal":
        """Some of the samples."""
        return replace(
            self,
            time=self.time[which],
            values=self.values[which],
            unfiltered=self.unfiltered[which],
        )

    def finite(self) -> "Signal":
        """The samples that are not missing."""
        present = np.isfinite(self.values)
        return self if present.all() else self.take(present)


def usual_step(time: Array) -> float:
    """The mean step of a time base, its gaps left out."""
    steps = np.diff(time)
    typical = np.median(steps[:: max(1, steps.size // 999) | 1])
    return float(steps[steps < 1.75 * typical].mean())


def thin(values: Array, most: int = 4000) -> Array:
    """The indices of about `most` samples that keep every peak and trough of a long trace."""
    if values.size <= most:
        return np.arange(values.size)
    width = -(-2 * values.size // most)
    blocks = np.pad(values, (0, -values.size % width), mode="edge").reshape(-1, width)
    missing = np.isnan(blocks)
    lows = np.where(missing, np.inf, blocks).argmin(axis=1)
    highs = np.where(missing, -np.inf, blocks).argmax(axis=1)
    starts = np.arange(len(blocks)) * width
    return np.unique(np.concatenate([[0, values.size - 1], starts + lows, starts + highs]))
