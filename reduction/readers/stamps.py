"""Columns of delimited text that keep time without saying so: clocks, counters, a bare series."""

import re

import numpy as np

from reduction.arrays import Array
from reduction.flags import Flag
from reduction.readers.cells import clock
from reduction.readers.contents import Channel
from reduction.readers.names import folded
from reduction.readers.rounding import unrounded
from reduction.units import plain_size

_FRACTION = re.compile(r"frac\w*|sub-?sec\w*")


def calendar_times(seconds: Array, first_row: list[str], index: int) -> Array:
    """Times of day as datetime64, carried past midnight. Without a sure date, it is 1970-01-01."""
    _, turn = clock("".join(first_row[index : index + 1])) or (0, 86400.0)
    known = np.isfinite(seconds)
    turns = np.cumsum(np.diff(seconds[known], prepend=0) < -turn / 2)
    times = np.full(seconds.size, np.datetime64("NaT", "ns"))
    since = np.round(np.minimum(seconds[known] + turn * turns, 1e9) * 1e9).astype("m8[ns]")
    times[known] = _date(" ".join(first_row[: index + 1])) + since
    return times


def _date(text: str) -> np.datetime64:
    found = re.search(r"((?:19|20)\d\d)[-/.年](\d\d?)[-/.月](\d\d?)", text)
    dotted = re.search(r"(\d\d?)\.(\d\d?)\.((?:19|20)\d\d)", text)
    parts = found.groups() if found else dotted.groups()[::-1] if dotted else (1970, 1, 1)
    try:
        return np.datetime64("{}-{:0>2}-{:0>2}".format(*parts), "ns")
    except ValueError:
        return np.datetime64(0, "ns")


def fraction(seconds: Array, following: Channel) -> Array | None:
    """The column after whole-second clock times, in s, if it holds their fractions."""
    if np.nansum(seconds % 1) or not np.isfinite(following.values).any():
        return None
    words = [following.unit, *re.findall(r"[^\W\d_]+", following.name)]
    sizes = [size for word in words if (size := plain_size(word, "s"))]
    top = np.nanmax(following.values)
    if not sizes and (not following.name or _FRACTION.match(folded(following.name))):
        sizes = [size for size in (1.0, 1e-3, 1e-6, 1e-9) if top * size < 1]
    if not sizes or top * sizes[0] >= 1 or np.nanmin(following.values) < 0:
        return None
    parts = following.values * sizes[0]
    steps = np.diff(seconds + parts)
    return parts if steps.size and (steps > 0).mean() > 0.9 else None


def counts_rows(values: Array) -> bool:
    """Whether a column numbers the rows, a few lost ones apart."""
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.size and (steps == 1).mean() > 0.9 and not np.nansum(values[:100] % 1))


def lost_rows(counter: Array) -> list[Flag]:
    """A flag if the rows' numbers jump, for a file in which nothing else would show it."""
    steps = np.diff(counter)
    jumps = np.flatnonzero((steps != 1) & np.isfinite(steps))
    if not jumps.size:
        return []
    message = (
        f"The rows' own numbers jump {jumps.size} time(s), first from {counter[jumps[0]]:.0f} to "
        f"{counter[jumps[0] + 1]:.0f}, but the samples were spaced evenly. Check the logger, or "
        "keep to one side with start= and end=."
    )
    return [Flag("gap", message)]


def is_even_series(values: Array) -> bool:
    """Whether a column with no name rises as evenly as time does."""
    some = values[:5000][np.isfinite(values[:5000])]
    if some.size < 3:
        return False
    steps = np.diff(some)
    usual = np.median(steps)
    even = usual > 0 and (abs(steps - usual) < 0.3 * usual).mean() > 0.95
    return bool(even) or unrounded(some) is not None
