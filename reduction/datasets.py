"""Build an xarray Dataset of plain arrays without the cost of xarray's search for other sorts."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr


def plain_dataset(variables: Mapping[str, tuple[Any, ...]], attrs: Mapping[str, Any]) -> xr.Dataset:
    """From (dims, numpy array, attrs) by name. One named after its dimension is a coordinate.

    The usual constructor imports pint and dask where they are installed, which takes a second.
    """
    built: dict[str, xr.Variable] = {}
    for name, (dims, values, about) in variables.items():
        if dims in (name, (name,)):
            built[name] = xr.IndexVariable(dims, pd.Index(values, copy=False), about, fastpath=True)
        else:
            built[name] = xr.Variable(dims, values, about, fastpath=True)
    return xr.Dataset(built, attrs=attrs)
