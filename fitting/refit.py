"""Refit a law with lmfit."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fitting.fit import Fit, Fitted
from fitting.formula import evaluate
from fitting.laws import get_law
from reduction.errors import FitError
from reduction.readers import read_table
from reduction.uncertainty import student
from reduction.units import split_header, to_si


def refit(name: str, source: str | Path | pd.DataFrame, *, where: str | None = None) -> Fit:
    """Fit the law `name` to the rows of a table for which `where` holds."""
    import lmfit

    law = get_law(name)
    frame = source if isinstance(source, pd.DataFrame) else read_table(Path(source))
    columns: dict[str, Any] = {k: np.full(len(frame), v) for k, v in law.defaults.items()}
    for header in frame:
        column, unit = split_header(str(header))
        columns[column] = (
            frame[header].to_numpy() * to_si(unit)[0] if unit else frame[header].to_numpy()
        )
    columns |= {k: derive(columns) for k, derive in law.derived.items() if k not in columns}
    response, model = law.formula.split("=")
    y = evaluate(response, columns)
    used = np.isfinite(y) & (evaluate(where, columns) if where else True)
    scale = np.log if law.residuals == "log" else np.asarray
    parameters = lmfit.Parameters()
    for key, c in law.constants.items():
        parameters.add(key, c.start if c.published is None else c.published, vary=not c.fixed)
    found = lmfit.minimize(
        lambda p: scale(evaluate(model, columns | p.valuesdict())[used]) - scale(y[used]),
        parameters,
    )
    if not found.errorbars:
        raise FitError(f"the table does not determine every constant of {name}")
    constants = {}
    for key, p in found.params.items():
        u = p.stderr if p.vary else math.nan
        half = student(found.nfree) * u
        constants[key] = Fitted(
            p.value, u, p.value - half, p.value + half, law.constants[key].published
        )
    return Fit(law, constants, pd.DataFrame(columns), used, [], where, found.covar, found.redchi**0.5)
