"""A user's DataFrame or Dataset, taken as a file's contents would be."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from reduction.arrays import Array
from reduction.flags import Flag, load_flags
from reduction.readers.contents import Channel, Contents
from reduction.readers.names import time_rank
from reduction.units import split_header


def from_frame(frame: pd.DataFrame) -> Contents:
    """The columns, with units from their headers. Time may be a column or the index."""
    columns = list(frame.items())
    if isinstance(frame.columns, pd.RangeIndex):
        columns = [(f"ch{number}", column) for number, (_, column) in enumerate(columns, 1)]
    index = frame.index
    if index.nlevels == 1 and (index.name is not None or index.dtype.kind in "Mmf"):
        named = any(time_rank(*split_header(str(header))) == 2 for header, _ in columns)
        if index.name not in frame.columns and not named:
            columns.insert(0, (index.name or "time", index.to_series()))
    channels = []
    for header, column in columns:
        name, unit = map(str, header[:2]) if _is_pair(header) else split_header(str(header))
        values, flags = _numbers(name, column)
        if values is not None:
            channels.append(Channel(name, values, unit.strip("[]() "), flags=flags))
    return Contents("DataFrame", channels)


def from_dataset(dataset: xr.Dataset) -> Contents:
    """The variables of one dimension, each timed by that dimension's coordinate."""
    channels = []
    for key, variable in dataset.squeeze().variables.items():
        if variable.ndim != 1 or variable.dtype.kind not in "fiubMm":
            continue
        name, unit = str(key), str(variable.attrs.get("units", variable.attrs.get("unit", "")))
        unit = unit.partition(" since ")[0]
        if not unit:
            name, unit = split_header(name)
        flags = load_flags(variable.attrs)
        channels.append(Channel(name, variable.values, unit, str(variable.dims[0]), flags=flags))
    return Contents("Dataset", channels, flags=load_flags(dataset.attrs))


def _is_pair(header: Any) -> bool:
    return isinstance(header, tuple) and len(header) > 1


def _stamps(column: pd.Series) -> Array | None:
    stamps = pd.to_datetime(column, format="ISO8601", errors="coerce", utc=True)
    return stamps.dt.tz_convert(None).to_numpy() if stamps.notna().any() else None


def _numbers(name: str, column: pd.Series) -> tuple[Array | None, list[Flag]]:
    """The column as numbers or times; None if it is text."""
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_convert(None)
    if column.dtype.kind in "Mm":
        return column.to_numpy(), []
    if column.dtype.kind in "fiub":
        return column.to_numpy(float, na_value=np.nan), []
    values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if np.isnan(values).all():
        return _stamps(column) if time_rank(name, "") == 2 else None, []
    text = np.flatnonzero(np.isnan(values) & column.notna().to_numpy())
    if not text.size:
        return values, []
    message = (
        f"'{name}' has text in {text.size} cell(s), taken as missing; the first is "
        f"'{column.iloc[text[0]]}' in row {text[0] + 1}."
    )
    return values, [Flag("text_cell", message)]
