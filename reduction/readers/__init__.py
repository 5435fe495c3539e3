"""Files in, recordings and tables out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from reduction.errors import ReadError, suggest
from reduction.readers.options import ReadOptions
from reduction.units import split_header, value_in

Source: TypeAlias = str | Path | xr.Dataset | pd.DataFrame


def read_table(path: Path, *, text: bool = False) -> pd.DataFrame:
    """A run log or a table of results, headers as they stand. `text` keeps each cell a string."""
    try:
        if text:
            return pd.read_csv(path, dtype=str, keep_default_na=False)
        return pd.read_csv(path, comment="#")
    except OSError as error:
        raise ReadError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise ReadError(f"{path}: {error}") from None


def read_text(path: Path) -> str:
    """The text of a small file, such as campaign.toml."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise ReadError(f"{path}: {error.strerror}") from None


def find_channel(recording: Mapping[Any, Any], name: str) -> str:
    """The name under which a recording holds the channel that the user calls `name`."""
    if name in recording:
        return name
    raise ReadError(f"no channel '{name}'; {suggest(name, map(str, recording))}")


def read(source: Source, options: ReadOptions) -> xr.Dataset:
    """A recording: one variable a channel, with `units`, on a coordinate of time in seconds."""
    if isinstance(source, xr.Dataset):
        return source
    frame = source if isinstance(source, pd.DataFrame) else read_table(Path(source))
    columns = {}
    for header in frame:
        name, unit = split_header(str(header))
        columns[name] = ("time", frame[header].to_numpy(float), {"units": unit})
    clock = options.time or next((n for n in columns if n.lower() in ("time", "t")), None)
    if clock:
        _, values, attrs = columns.pop(find_channel(columns, clock))
        time = values * value_in(f"1 {attrs['units']}", "s")
    if options.rate:
        time = np.arange(len(frame)) / options.rate
    elif not clock:
        raise ReadError("no time column was found; give rate= or time=")
    return xr.Dataset(columns, {"time": ("time", time, {"units": "s"})}, {"format": "text"})
