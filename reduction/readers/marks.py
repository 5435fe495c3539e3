"""Samples in a binary file that are not measurements in their channel's unit."""

import numpy as np

from reduction.arrays import Array
from reduction.flags import Flag


def over_range(name: str, values: Array, marked: Array, mark: str) -> list[Flag]:
    """Turn the marked samples into NaN, in place, and say so."""
    if not marked.any():
        return []
    values[marked] = np.nan
    message = (
        f"'{name}' is over range in {marked.sum():,} of {marked.size:,} samples ({mark}), first at "
        f"sample {marked.argmax() + 1:,}. They count as missing; avoid them with start= and end=, "
        "or repeat the run with a wider range."
    )
    return [Flag("over_range", message)]


def raw_counts(name: str, cause: str) -> Flag:
    """The doubt about numbers that a converter gave and nothing has scaled."""
    message = (
        f"'{name}' {cause}, so its values are probably raw counts. Give its role a _gain, and an "
        "_offset if it has one."
    )
    return Flag("raw_counts", message)
