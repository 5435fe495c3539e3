"""What a format's reader finds in a file, before it becomes a recording."""

from dataclasses import dataclass, field

import numpy as np

from reduction.arrays import Array
from reduction.flags import Flag


@dataclass
class Channel:
    """One column of numbers in the file's own `unit`; NaN where a sample is missing.

    Its clock is `time` in seconds, or else `rate` and `start`. With neither, it is timed by the
    time channel of its `group`, which may hold numbers or datetime64. The group also tells apart
    channels of one name.
    """

    name: str
    values: Array
    unit: str = ""
    group: str = ""
    time: Array | None = None
    rate: float | None = None
    start: float = 0.0
    flags: list[Flag] = field(default_factory=list)


@dataclass
class Contents:
    """`epoch` is the calendar time of t = 0, where the file says. `notes` tell what was guessed."""

    format: str
    channels: list[Channel]
    epoch: np.datetime64 | None = None
    notes: list[str] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
