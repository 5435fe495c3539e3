"""The library's functions on laws and models."""

from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from fitting.fit import Fit
from fitting.refit import refit
from reduction import engine


def fit(law: str, table: str | Path | pd.DataFrame, /, *, where: str | None = None) -> Fit:
    """Refit a law to the rows of a table for which `where` holds."""
    return refit(law, table, where=where)


def predict(model: str, /, **inputs: Any) -> xr.Dataset:
    """Evaluate a model."""
    return engine.evaluate(model, inputs)
