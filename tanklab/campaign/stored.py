"""A study's tables on disk, and the study again from them."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fitting.entries import stored_fits
from reduction.errors import OutputError, suggest
from reduction.flags import Flag, dump_flags, load_flags
from reduction.registry import registry
from reduction.units import split_header
from tanklab.campaign.layout import run_file
from tanklab.files import write_together, writing
from tanklab.netcdf import Stored, file_bytes, read_attributes, read_dataset
from tanklab.report.display import displayed
from tanklab.report.sheets import csv_bytes
from tanklab.report.study import Study

_EXTRA = {"pooled": "pooled.csv", "full_scale": "full_scale.csv"}


@dataclass(frozen=True)
class RunLoader:
    """Opens a run of a study, with the flags that only the campaign as a whole could raise."""

    folder: Path
    runs: frozenset[str]
    flags: Mapping[str, Sequence[Flag]]

    def __call__(self, run: str) -> xr.Dataset:
        if run not in self.runs:
            raise OutputError(f"no run '{run}' has a result; {suggest(run, sorted(self.runs))}")
        result = read_dataset(run_file(self.folder, run))
        result.attrs = self._flagged(run, result.attrs)
        return displayed(result)

    def attributes(self, run: str) -> dict[str, Any]:
        """The result's attributes alone, which is much quicker."""
        return self._flagged(run, read_attributes(run_file(self.folder, run)))

    def _flagged(self, run: str, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs | {"flags": dump_flags([*load_flags(attrs), *self.flags.get(run, ())])}


def loader(folder: Path, table: pd.DataFrame, flags: Mapping[str, Sequence[Flag]]) -> RunLoader:
    """`Study.load` for this table."""
    runs = frozenset(table["run"][table["status"].isin(["ok", "flagged"])])
    return RunLoader(folder.absolute(), runs, flags)


def save_study(study: Study) -> None:
    """Write the tables together, results.csv first: it is the one that Excel may be holding."""
    folder, extra = study.folder, {name: getattr(study, key) for key, name in _EXTRA.items()}
    extra = {name: table for name, table in extra.items() if table is not None}
    earlier = []
    with suppress(OutputError):
        earlier = json.loads(read_attributes(folder / "results.nc").get("tables", "[]"))
    for name in set(extra) - set(earlier):
        if (folder / name).exists() and not _is_table(folder / name, extra[name]):
            raise OutputError(f"{folder / name} was not written by tanklab; move it")
    write_together(
        {
            folder / "results.csv": csv_bytes(study.table),
            **{folder / name: csv_bytes(table) for name, table in extra.items()},
            folder / "fits.json": stored_fits(study.fits).encode(),
            folder / "results.nc": _netcdf_bytes(study, list(extra)),
        }
    )
    for name in set(earlier).intersection(_EXTRA.values()) - set(extra):
        with writing(folder / name):
            (folder / name).unlink(missing_ok=True)


def _is_table(path: Path, table: pd.DataFrame) -> bool:
    """Whether a file begins as this table does, as one does that an interrupted run left."""
    with writing(path):
        return ",".join(table.columns[:3]).encode() in path.read_bytes()[:80]


def _netcdf_bytes(study: Study, tables: Sequence[str]) -> bytes:
    taken: set[str] = set()
    variables = {}
    for dim, table in (("run", study.table), ("pooled", study.pooled), ("full", study.full_scale)):
        for header, column in () if table is None else table.items():
            prefix = "" if dim == "run" else f"{dim}_"
            name = _variable_name(prefix + split_header(str(header))[0], taken)
            variables[name] = Stored((dim,), _values(column), _label(str(header), study.units))
    flags = {run: [asdict(flag) for flag in flags] for run, flags in study.flags.items()}
    attrs = {
        "title": study.title,
        "simulated": int(study.simulated),
        "tanklab_version": study.provenance["tanklab"],
        "provenance": json.dumps(study.provenance, ensure_ascii=False),
        "run_flags": json.dumps(flags, ensure_ascii=False),
        "problems": json.dumps(study.problems, ensure_ascii=False),
        "figures": json.dumps(study.figures, ensure_ascii=False),
        "labels": json.dumps(study.labels, ensure_ascii=False),
        "tables": json.dumps(tables),
    }
    return file_bytes(variables, attrs)


def _variable_name(text: str, taken: set[str]) -> str:
    """A name that NetCDF allows, and that no other variable or dimension has."""
    name = re.sub(r"\W+", "_", text).strip("_")[:60] or "label"
    while name in taken or name in ("pooled", "full"):
        name += "_"
    taken.add(name)
    return name


def _values(column: pd.Series) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy()
    return column.fillna("").to_numpy(object)


def _label(header: str, units: Mapping[str, str]) -> dict[str, str]:
    label = {"column": header}
    if unit := units.get(header.removesuffix("_repeatability"), split_header(header)[1]):
        label["units"] = unit
    if header in units and header in registry():
        label["long_name"] = registry()[header].meaning
    return label


def open_study(folder: str | Path, /) -> Study:
    """Open the stored results of a campaign, without its raw files. Nothing is computed again.

    So `fits` is empty: the constants as they were fitted are in fits.json.
    """
    folder = Path(folder)
    stored = read_dataset(folder / "results.nc")
    attrs, table = stored.attrs, _table(stored, "run")
    if table is None or "run_flags" not in attrs:
        raise OutputError(f"{folder / 'results.nc'} does not hold a campaign's results")
    flags = {run: [Flag(**f) for f in each] for run, each in json.loads(attrs["run_flags"]).items()}
    labels = (v.attrs for v in stored.variables.values() if v.dims == ("run",))
    table.attrs["units"] = {label["column"]: label["units"] for label in labels if "units" in label}
    return Study(
        attrs["title"],
        folder,
        table,
        [],
        loader(folder, table, flags),
        bool(attrs["simulated"]),
        json.loads(attrs["figures"]),
        _table(stored, "pooled"),
        json.loads(attrs["problems"]),
        json.loads(attrs["provenance"]),
        flags,
        table.attrs["units"],
        _table(stored, "full"),
        json.loads(attrs["labels"]),
    )


def _table(stored: xr.Dataset, dim: str) -> pd.DataFrame | None:
    columns = {
        v.attrs["column"]: pd.Series(v.values, dtype=str if v.dtype == object else None)
        for v in stored.variables.values()
        if v.dims == (dim,) and "column" in v.attrs
    }
    return pd.DataFrame(columns) if columns else None
