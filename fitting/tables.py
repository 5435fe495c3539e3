"""Any table as named columns in SI, with what a law needs mapped, derived or assumed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from fitting.formula import numbers, words
from fitting.law import Law
from fitting.shipped import raw_folder
from reduction.arrays import Array
from reduction.errors import FitError, ReadError, SettingsError, suggest
from reduction.readers import read_table
from reduction.registry import registry
from reduction.units import size_in, split_header, split_value, to_si, value_in

Source: TypeAlias = str | Path | pd.DataFrame | xr.Dataset
PUBLISHED = "published"
_UNCERTAINTIES = ("_u", "_u_scatter")
_COMPANION = re.compile(r"_(u|u_scatter|lo|hi)$")


@dataclass
class Table(Mapping[str, Array]):
    """Columns in the units of their headers until they are asked for, and in SI from then on."""

    label: str
    rows: int
    cells: dict[str, Array]
    units: dict[str, str]
    simulated: bool = False
    notes: list[str] = field(default_factory=list)
    asked: dict[str, None] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        cells = self.cells[name]
        self.asked[name] = None
        return numbers(cells) * self.si(name)[0]

    def __iter__(self) -> Iterator[str]:
        return iter(self.cells)

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, name: object) -> bool:
        return name in self.cells

    def si(self, name: str) -> tuple[float, str]:
        """A column's factor to SI, and that unit: the registry's, where it can be converted."""
        unit, wanted = self.units.get(name, ""), registered_unit(name)
        if not unit:
            return 1.0, ""
        return (size, wanted) if wanted and (size := size_in(unit, wanted)) else to_si(unit)

    def frame(self) -> pd.DataFrame:
        """Every column, those with a unit in SI."""
        return pd.DataFrame(
            {
                name: numbers(cells) * size if (size := self.si(name)[0]) != 1 else cells
                for name, cells in self.cells.items()
            }
        )


def registered_unit(name: str) -> str:
    """The unit that a quantity, or its uncertainty, has everywhere; '' if there is none."""
    entry = registry().get(_COMPANION.sub("", name))
    return (entry and entry.unit) or ""


def variable_value(name: str, given: Any, unit: str = "") -> float:
    """One value of a variable, such as '400mm', in SI."""
    try:
        if unit := unit or registered_unit(name):
            return value_in(given, unit)
        value, typed = split_value(given)
        return value * to_si(typed)[0] if typed else value
    except SettingsError as error:
        raise FitError(f"{name}={given}: {error}") from None


def load(source: Source, law: Law | None = None, folder: Path = Path()) -> Table:
    """Read a file in `folder`, a DataFrame or a Dataset. 'published' is the table of `law`."""
    if isinstance(source, pd.DataFrame):
        named = any(name and name not in source for name in source.index.names)
        return _from_frame(source.reset_index() if named else source, "the table")
    if isinstance(source, xr.Dataset):
        return _from_frame(_flattened(source), "the table")
    if not isinstance(source, str | Path):
        raise FitError(f"a table is a path, a DataFrame or a Dataset, not {type(source).__name__}")
    path = folder / source
    if source == PUBLISHED:
        if law is None or law.table is None:
            raise FitError("no published table is shipped for this law; see `tanklab predict`")
        path = raw_folder() / law.table
    if path.is_dir():
        path /= "results.csv"
    if not path.is_file():
        raise ReadError(f"{path}: No such file")
    frame = _read(path)
    notes = [f"{source}: {note}" for note in frame.attrs.get("notes", [])]
    return replace(_from_frame(frame, str(source)), notes=notes)


def _read(path: Path) -> pd.DataFrame:
    if path.suffix.lower() != ".nc":
        return read_table(path)
    try:
        with xr.open_dataset(path, decode_timedelta=False) as dataset:
            return _flattened(dataset.load())
    except (OSError, ValueError):
        raise ReadError(f"{path}: not a NetCDF file that can be opened") from None


def _flattened(dataset: xr.Dataset) -> pd.DataFrame:
    """A row a run; or a row for each point of the dimensions that most variables lie on."""
    shapes = Counter(v.dims for v in dataset.data_vars.values() if v.dims)
    if not shapes:
        raise FitError("the Dataset holds single values, and a fit needs a row for each run")
    dims = {"run"} if ("run",) in shapes else set(shapes.most_common(1)[0][0])
    frame = dataset.drop_dims(set(dataset.dims) - dims).to_dataframe().reset_index()
    units = {name: dataset[name].attrs.get("units", "") for name in frame}
    frame.attrs = {"units": units, "simulated": dataset.attrs.get("simulated")}
    return frame


def _from_frame(frame: pd.DataFrame, label: str) -> Table:
    if frame.empty:
        raise FitError(f"{label} has no rows")
    headers = [unicodedata.normalize("NFKC", str(header)).strip() for header in frame]
    if twice := [header for header, count in Counter(headers).items() if count > 1]:
        raise FitError(f"{label} has two columns called '{twice[0]}'")
    counts = Counter(split_header(header)[0] for header in headers)
    table, stated = Table(label, len(frame), {}, {}), frame.attrs.get("units", {})
    for header, (original, column) in zip(headers, frame.items(), strict=True):
        name, unit = split_header(header)
        name = name if counts[name] == 1 else header
        table.cells[name], table.units[name] = column.to_numpy(), unit or stated.get(original, "")
    marks = words([frame.attrs.get("simulated"), *table.cells.get("simulated", [])])
    table.simulated = any(mark.lower() in ("1", "true", "yes") for mark in marks)
    return table


def supply(table: Table, variables: Mapping[str, Any]) -> None:
    """Give each variable the column that it is mapped to, or one value for all rows."""
    cells, units = dict(table.cells), dict(table.units)
    for name, given in variables.items():
        header = unicodedata.normalize("NFKC", str(given))
        column = header if header in cells else split_header(header)[0]
        for ending in ("", "_lo", "_hi", *_UNCERTAINTIES):
            if name + ending not in variables or not ending:
                table.cells.pop(name + ending, None)
                table.units.pop(name + ending, None)
                if column + ending in cells:
                    table.cells[name + ending] = cells[column + ending]
                    table.units[name + ending] = units.get(column + ending, "")
        if column in cells:
            continue
        if not re.match(r"[-+.]*\d", header):
            raise FitError(f"{name}={given}: {_no_column(table.label, header, cells)}")
        table.cells[name] = np.full(table.rows, variable_value(name, given))


def complete(table: Table, law: Law) -> None:
    """Derive or assume the law's columns that the table lacks, and check their units."""
    needed = [*law.measured, *law.variables]
    for name in dict.fromkeys([*law.derived, *law.defaults, *needed]):
        lacking = name
        if name not in table and name in law.derived:
            try:
                _derive(table, law, name)
            except KeyError as error:
                lacking = error.args[0]
        if name not in table and name in law.defaults:
            table.cells[name] = np.full(table.rows, float(law.defaults[name]))
            table.notes.append(f"{name} is taken as {law.defaults[name]:g} in {table.label}.")
        if name not in table and name in needed:
            purpose = "" if lacking == name else f", from which to derive '{name}'"
            problem = _no_column(table.label, lacking, table, purpose)
            raise FitError(f"{problem} (map one with {lacking}=COLUMN)")
    for name in dict.fromkeys([*needed, *table.asked]):
        _check_unit(table, law, name)


def _no_column(label: str, name: str, known: Collection[str], purpose: str = "") -> str:
    return f"{label} has no column '{name}'{purpose}; {suggest(name, known)}"


def _derive(table: Table, law: Law, name: str) -> None:
    """Add a derived column, and the uncertainty that its inputs' uncertainties give it."""
    derive = law.derived[name]
    with np.errstate(all="ignore"):
        values = table.cells[name] = np.broadcast_to(derive(table), table.rows)
        inputs = {key: table[key] for key in list(table.asked)}
        for ending in _UNCERTAINTIES:
            stated = {key: table[key + ending] for key in inputs if key + ending in table}
            steps = [
                (derive(inputs | {key: inputs[key] + 1e-3 * u}) - values) / 1e-3
                for key, u in stated.items()
            ]
            if steps:
                table.cells[name + ending] = np.linalg.norm(steps, axis=0)
    table.notes.append(f"{name} is derived from {', '.join(inputs)}.")


def _check_unit(table: Table, law: Law, name: str) -> None:
    unit, wanted = table.units.get(name), registered_unit(name)
    size, si = table.si(name)
    if law.is_named and unit and wanted and si != wanted:
        wanted = "a pure number" if wanted == "1" else wanted
        raise FitError(
            f"{table.label}: {name} is in '{unit}', which is not convertible to {wanted}"
        )
    if size != 1:
        table.notes.append(
            f"{name} is converted from {unit} to {si}.".replace("to 1.", "to a ratio.")
        )
