"""A reduced campaign, as the report and the user see it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
import xarray as xr

from fitting.fit import Fit
from reduction.flags import Flag


class Loader(Protocol):
    """Opens a run's result, or only its attributes."""

    def __call__(self, run: str) -> xr.Dataset: ...

    def attributes(self, run: str) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Study:
    """`table` is results.csv: a row a run, with its labels, numeric settings and results in SI.

    `load(run)` gives one run's whole result, and `folder` is where the output lies. `pooled` has
    a row for each repeated condition, and `problems` says what went wrong besides the runs.
    `flags` holds the flags of each run that has any, and `units` the unit of each column that has
    one. `full_scale` has the results at full size, `labels` names the table's columns that are the
    run log's labels, `reused` counts the runs that were up to date already, and `report` is the
    report, once it is written.
    """

    title: str
    folder: Path
    table: pd.DataFrame
    fits: Sequence[Fit]
    load: Loader
    simulated: bool = False
    figures: Sequence[Mapping[str, Any]] = ()
    pooled: pd.DataFrame | None = None
    problems: Sequence[str] = ()
    provenance: Mapping[str, str] = field(default_factory=dict)
    flags: Mapping[str, Sequence[Flag]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    full_scale: pd.DataFrame | None = None
    labels: Sequence[str] = ()
    reused: int = 0
    report: Path | None = None

    def __repr__(self) -> str:
        from tanklab.report.study_text import study_text

        return study_text(self)

    def _repr_html_(self) -> str:
        from tanklab.report.study_text import study_html

        return study_html(self)

    @property
    def failed(self) -> bool:
        """Whether any run failed."""
        return bool((self.table["status"] == "failed").any())

    def of_kind(self, kind: str) -> "Study":
        """Only the runs of one kind that have a result, and the fits of that kind's laws."""
        keep = (self.table["kind"] == kind) & self.table["status"].isin(["ok", "flagged"])
        table = self.table[keep].dropna(axis="columns", how="all")
        fits = [fit for fit in self.fits if fit.law.kind == kind]
        return replace(self, table=table, fits=fits, labels=[n for n in self.labels if n in table])

    def unit_of(self, name: str, run: str) -> str | None:
        """The unit of one run's result, which may follow its channel; None if it has no such."""
        if listed := self.load.attributes(run).get("scalars"):
            return json.loads(listed).get(name)
        result = self.load(run)
        return result[name].attrs["units"] if name in result else None

    def fit_of(self, law: str) -> Fit | None:
        """The first fit of a law, if there is one."""
        return next((fit for fit in self.fits if fit.law.name == law), None)
