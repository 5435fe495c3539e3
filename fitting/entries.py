"""The `[[fit]]` tables of campaign.toml, and fits.json."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import model_validator

from fitting.curve import Curve
from fitting.fit import Fit
from fitting.law import Constant, Law
from fitting.laws import laws
from fitting.options import FitOptions
from fitting.refit import refit
from fitting.request import check_law, constants_of
from reduction.errors import FitError, ReadError, suggest
from reduction.flags import Flag
from reduction.keys import option
from reduction.readers import read_text
from reduction.result import finite
from reduction.uncertainty import Part

FORMAT_VERSION = 1
FITS_FILE = "fits.json"


class FitEntry(FitOptions):
    law: str | None = option("the name of a law", default=None)
    formula: str | None = option("or your own: `y = a*x**n`", default=None)
    table: str | None = option("a file, if not the campaign's results", default=None)
    columns: dict[str, str] = option("`{variable = column}`", default={})
    start: dict[str, float] = option("`{constant = start}`", default={})

    @model_validator(mode="after")
    def _law_or_formula(self) -> "FitEntry":
        if (self.law is None) == (self.formula is None):
            raise ValueError("give either law or formula")
        if self.formula is not None and "=" not in self.formula:
            raise ValueError(f"formula={self.formula}: write it as 'response = formula'")
        if not all(isinstance(table, str) for table in self.pool):
            raise ValueError("pool takes the names of files")
        return self

    @property
    def text(self) -> str:
        return self.formula or self.law or ""

    @property
    def keys(self) -> dict[str, Any]:
        return {**self.columns, **self.start}


def check_fit(entry: Mapping[str, Any]) -> None:
    """Check an entry as far as that can be done before there are results."""
    parsed = FitEntry.parse(entry)
    for name in parsed.bounds:
        parsed.limits(name)
    for rival in parsed.compare:
        check_law(rival)
    if law := check_law(parsed.text):
        constants_of(law, parsed.keys, parsed)
        for name in parsed.start.keys() - law.constants.keys():
            raise FitError(f"start: no constant '{name}'; {suggest(name, law.constants)}")


def fit_entry(entry: Mapping[str, Any], table: pd.DataFrame, folder: Path) -> Fit:
    """The fit of one entry, to the campaign's results or to the table that it names."""
    parsed = FitEntry.parse(entry)
    options = {key: value for key, value in entry.items() if key in FitOptions.model_fields}
    return refit(parsed.text, parsed.table or table, parsed.keys, folder=folder, **options)


def stored_fits(fits: Sequence[Fit]) -> str:
    """The text of fits.json: what `--json` prints, and under `refit` what a prediction needs."""
    stored = [{"law": fit.law.name, **fit.to_dict(), "refit": _stored(fit)} for fit in fits]
    content = {"format_version": FORMAT_VERSION, "fits": stored}
    return json.dumps(content, allow_nan=False, ensure_ascii=False, indent=1) + "\n"


def _stored(fit: Fit) -> dict[str, Any]:
    curve = fit.curve
    return {
        "name": fit.name,
        "formula": fit.law.formula,
        "residuals": fit.law.residuals,
        "where": fit.where,
        "group": fit.group,
        "simulated": fit.simulated,
        "notes": fit.notes,
        "constants": list(curve.values),
        "free": curve.free,
        "covariance": [list(map(finite, row)) for row in curve.covariance],
        "shift": list(map(finite, curve.shift)),
        "dof": curve.dof,
        "scatter": list(map(finite, curve.scatter)),
        "ranges": curve.ranges,
        "units": curve.units,
    }


class Stored(NamedTuple):
    """What a prediction needs of a fit."""

    name: str
    curve: Curve
    flags: list[Flag]
    simulated: bool


def load_fits(path: Path) -> list[Stored]:
    """The fits in a fits.json, or in that of a folder."""
    path = path / FITS_FILE if path.is_dir() else path
    if not path.is_file():
        raise ReadError(f"{path}: No such file")
    try:
        content = json.loads(read_text(path))
        if (version := content["format_version"]) > FORMAT_VERSION:
            raise ReadError(
                f"{path} has format_version {version}, and this tanklab reads up to "
                f"{FORMAT_VERSION}; upgrade tanklab"
            )
        return [_loaded(entry) for entry in content["fits"]]
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        raise ReadError(f"{path} is not a {FITS_FILE} that tanklab wrote") from None


def _loaded(entry: Mapping[str, Any]) -> Stored:
    stored, count = entry["refit"], len(entry["refit"]["free"])
    law = Law(entry["law"], stored["formula"], dict.fromkeys(stored["constants"], Constant()))
    if (known := laws().get(law.name)) and known.formula == law.formula:
        law = known
    u, dof = stored["scatter"]
    curve = Curve(
        replace(law, residuals=stored["residuals"]),
        {name: float(entry[name]) for name in law.constants},
        {name: (float(low), float(high)) for name, (low, high) in stored["ranges"].items()},
        dict(stored["units"]),
        tuple(stored["free"]),
        np.array(stored["covariance"], float).reshape(count, count),
        np.array(stored["shift"], float).reshape(count),
        float(stored["dof"]),
        Part(float(np.array(u, float)), float(dof or np.inf)),
    )
    flags = [Flag(**flag) for flag in entry["flags"]]
    return Stored(str(stored["name"]), curve, flags, bool(stored["simulated"]))
