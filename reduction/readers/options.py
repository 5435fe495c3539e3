"""The settings that say how to read a file."""

from reduction.keys import Keys, option, quantity


class ReadOptions(Keys):
    """Each overrides something that a reader would otherwise find or guess."""

    rate: float | None = quantity("Hz", "sampling rate; replaces the file's", default=None, gt=0)
    time: str | None = option("the channel that holds time", default=None)
