"""campaign.toml and its run log, as a list of runs."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reduction.errors import SettingsError
from reduction.experiments import get_kind
from reduction.readers import read_table, read_text
from reduction.units import split_header


@dataclass(frozen=True)
class Run:
    """One row of the run log."""

    id: str
    file: str
    kind: str
    settings: dict[str, Any]
    labels: dict[str, str]
    exclude: str


@dataclass(frozen=True)
class Plan:
    """Paths are relative to `folder`."""

    folder: Path
    title: str
    simulated: bool
    runs: list[Run]
    fits: list[dict[str, Any]]
    figures: list[dict[str, Any]]


def load_plan(path: Path) -> Plan:
    """Read a campaign from its file or its folder."""
    path = path / "campaign.toml" if path.is_dir() else path
    try:
        toml = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path}: {error}") from None
    log = (
        read_table(path.parent / toml["runs"], text=True).to_dict("records")
        if "runs" in toml
        else []
    )
    runs = [_run(row, toml) for row in log]
    title, simulated = toml.get("title", path.parent.name), toml.get("simulated", False)
    return Plan(path.parent, title, simulated, runs, toml.get("fit", []), toml.get("figure", []))


def _run(row: dict[Any, str], toml: dict[str, Any]) -> Run:
    file, kind = row.pop("file"), row.pop("kind", "") or toml["kind"]
    name, exclude = row.pop("run", "") or Path(file).stem, row.pop("exclude", "")
    known = get_kind(kind).settings.known_keys()
    settings, labels = dict(toml.get("settings", {})), {}
    for header, cell in row.items():
        key, unit = split_header(header)
        if key not in known:
            labels[header] = cell
        elif cell:
            settings[key] = f"{cell} {unit}".strip()
    return Run(name, file, kind, settings, labels, exclude)
