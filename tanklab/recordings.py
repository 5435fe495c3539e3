"""The library's functions on one recording."""

from typing import Any

import xarray as xr

from reduction import engine, readers
from reduction.flags import Flag, load_flags
from reduction.readers import Source
from reduction.readers.options import ReadOptions


def read(source: Source, /, **options: Any) -> xr.Dataset:
    """Read a logger's file: one variable a channel, in the file's own units, on time in seconds."""
    return readers.read(source, ReadOptions.parse(options))


def reduce(kind: str, source: Source, /, **settings: Any) -> xr.Dataset:
    """Reduce a file, a Dataset or a DataFrame as one kind of test. The result is in SI.

    Always look at `flags(result)`.
    """
    return engine.reduce(kind, source, settings)


def flags(result: xr.Dataset) -> list[Flag]:
    """The doubts about a result or a recording, each with a `code` and a `message`."""
    return load_flags(result.attrs)
