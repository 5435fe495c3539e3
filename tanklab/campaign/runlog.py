"""The rows of a campaign: from its run log, or from patterns of file names."""

import os
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from reduction.errors import SettingsError
from reduction.experiments import KINDS
from reduction.readers import read_table
from tanklab.campaign.columns import Columns, sort_columns
from tanklab.campaign.layout import REPORT, TABLES

_WILD = re.compile(r"[*?\[]")
_NOT_EXCLUDED = {"", "-", "0", "0.0", "n", "no", "false", "none", "n/a", "nan"}


@dataclass(frozen=True)
class Row:
    """One run as it was written down. `settings` holds text with its header's unit added."""

    id: str
    file: str
    kind: str
    exclude: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    doubts: Sequence[str] = ()


def is_pattern(runs: str, folder: Path) -> bool:
    """Whether `runs` matches recordings, and is not the name of a run log."""
    return bool(_WILD.search(runs)) and not os.path.isfile(folder / runs)  # noqa: PTH113


def find_recordings(
    listings: Mapping[str, list[str]], folder: Path, taken: Sequence[str], outputs: Sequence[Path]
) -> dict[str, str]:
    """file -> run id, in natural order. An id is the path from the first wildcard on, less suffix.

    Left out are the files named in `taken`, what tanklab wrote, and Office's lock files.
    """
    others = {(folder / name).resolve() for name in taken}
    outputs = [output.resolve() for output in outputs]
    others |= {output / name for output in outputs for name in (*TABLES, REPORT)}
    below = tuple(f"{o}{os.sep}" for o in outputs if not folder.resolve().is_relative_to(o))
    found = {}
    for pattern, names in listings.items():
        parts = Path(pattern).parts
        fixed = next((index for index, part in enumerate(parts) if _WILD.search(part)), -1)
        for name in sorted(map(Path, names), key=_natural):
            path = (folder / name).resolve()
            if not path.is_file() or path in others or name.name.startswith("~$"):
                continue
            if not str(path).startswith(below):
                found[name.as_posix()] = Path(*name.parts[fixed:]).with_suffix("").as_posix()
    return found


def _natural(path: Path) -> list[str | int]:
    parts = re.split(r"(\d+)", path.as_posix())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def read_log(path: Path, kind: str | None, labels: Collection[str]) -> list[Row]:
    """The rows of a run log. `kind` is that of rows that name none; `labels` are declared so."""
    table = read_table(path, text=True)
    headers = [str(header) for header in table.columns]
    cells = {h: table.iloc[:, index].tolist() for index, h in enumerate(headers)}
    try:
        kinds = _kinds(cells, kind, len(table))
        columns = sort_columns(cells, {k for k in kinds if k in KINDS}, labels)
    except SettingsError as error:
        raise SettingsError(f"{path}: {error}") from None
    # The reader takes a line at the foot for a remark or a total, but it may have been a run.
    columns.doubts += [f"{path.name}: {n}" for n in table.attrs.get("notes", ()) if "'#" not in n]
    records = (dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True))
    return [
        _row(record, columns, row_kind, number)
        for number, (record, row_kind) in enumerate(zip(records, kinds, strict=True), 1)
        if any(record.values())
    ]


def _kinds(cells: Mapping[str, list[str]], kind: str | None, count: int) -> list[str]:
    column = next((column for h, column in cells.items() if h.casefold() == "kind"), None)
    if column is None and kind is None:
        raise SettingsError(
            f"it has no column 'kind', so campaign.toml needs kind = one of {', '.join(KINDS)}"
        )
    return [cell.casefold() or kind or "" for cell in column or [""] * count]


def _row(record: Mapping[str, str], columns: Columns, kind: str, number: int) -> Row:
    own = {name: record[header] for name, header in columns.own.items()}
    file, exclude = own["file"].replace("\\", "/"), own.get("exclude", "")
    settings = {
        key: _with_unit(record[header], unit, many)
        for header, (key, unit, many) in columns.settings.items()
        if record[header]
    }
    return Row(
        own.get("run") or PurePosixPath(file).stem or f"row {number}",
        file,
        kind,
        "" if exclude.casefold() in _NOT_EXCLUDED else exclude,
        settings,
        {header: unicodedata.normalize("NFC", record[header]) for header in columns.labels},
        columns.doubts,
    )


def _with_unit(cell: str, unit: str, many: bool) -> str:
    """Each bare number of a cell takes the header's unit; one that has a unit keeps it."""
    if not unit:
        return cell
    parts = [part.strip() for part in cell.split(",")] if many else [cell]
    return ",".join(f"{part} {unit}" if _is_bare(part) else part for part in parts)


def _is_bare(text: str) -> bool:
    try:
        float(unicodedata.normalize("NFKC", text))
    except ValueError:
        return False
    return True
