"""campaign.toml and its run log, checked, as a list of runs."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from fitting.entries import check_fit
from reduction.errors import SettingsError, TanklabError, suggest
from reduction.experiments import KINDS, get_kind
from reduction.keys import Keys, option, quantity, split_list
from reduction.readers import read_text
from reduction.scaling import FullScale
from tanklab.campaign.layout import campaign_file, default_output, matches
from tanklab.campaign.runlog import Row, find_recordings, is_pattern, read_log
from tanklab.campaign.runs import Run, make_runs
from tanklab.provenance import Digest, digest, is_simulated
from tanklab.report.custom import check_figures

Checked = TypeVar("Checked")


class Repeats(Keys):
    """Which runs are repeats of one condition."""

    by: str | list[str] = option("the column(s) in which repeats agree")
    tolerance: float = quantity("1", "for a measured column", default=0.02, ge=0, lt=1)


class _Top(Keys):
    title: str | None = option("of the report", default=None)
    kind: str | None = option("of the runs that name none", default=None)
    runs: str | list[str] | None = option("the run log, or pattern(s) of files", default=None)
    labels: str | list[str] = option("columns that are labels, whatever their names", default=[])
    simulated: bool = option("mark everything as simulated", default=False)
    settings: dict[str, Any] = option("for every run", default={})
    repeats: dict[str, Any] | None = option("which runs to pool", default=None)
    full_scale: dict[str, Any] | None = option("Froude scaling", default=None)
    fit: list[dict[str, Any]] = option("laws to refit", default=[])
    figure: list[dict[str, Any]] = option("further figures", default=[])


@dataclass(frozen=True)
class Plan:
    """Files are named from the folder of `path`.

    `sources` are those that describe the campaign, as they were just before they were read, and
    `listings` is what each of its patterns matched.
    """

    path: Path
    output: Path
    title: str
    simulated: bool
    runs: list[Run]
    sources: dict[str, Digest | None]
    listings: dict[str, list[str]]
    fits: list[dict[str, Any]]
    figures: list[dict[str, Any]]
    repeats: Repeats | None
    full_scale: FullScale | None

    @property
    def folder(self) -> Path:
        return self.path.parent

    def inputs(self) -> list[Path]:
        """Every file that the campaign reads."""
        names = dict.fromkeys(name for run in self.runs for name in (run.file, *run.others))
        return [self.folder / name for name in (*self.sources, *names) if name]


def load_plan(campaign: Path, output: Path | None = None) -> Plan:
    """Read a campaign. A fault of the whole is an error; one of a single run stays with it."""
    path = campaign_file(campaign)
    output = output or default_output(path)
    folder, sources, listings = path.parent, {path.name: digest(path)}, {}
    top = _within(str(path), _read_top, read_text(path))
    tables = [
        name for fit in top.fit for key in ("table", "pool") for name in _listed(fit.get(key, []))
    ]
    sources |= {name: digest(folder / name) for name in tables}
    runs = [name.replace("\\", "/") for name in _listed(top.runs or [])]
    if isinstance(top.runs, str) and runs and not is_pattern(runs[0], folder):
        sources[runs[0]] = digest(folder / runs[0])
        rows = read_log(folder / runs[0], top.kind, _listed(top.labels))
    else:
        listings = {pattern: matches(pattern, folder) for pattern in runs}
        rows = _matching_rows(top, path, output, listings, list(sources))
    made = _within(str(path), lambda shared: make_runs(rows, shared), top.settings)
    files = [folder / run.file for run in made if run.wanted]
    return Plan(
        path,
        output,
        top.title or path.resolve().parent.name,
        top.simulated or bool(files and all(map(is_simulated, files))),
        made,
        sources,
        listings,
        top.fit,
        top.figure,
        _repeats(top, rows, path),
        _optional(f"{path}: [full_scale]", FullScale.parse, top.full_scale),
    )


def _within(place: str, check: Callable[[Any], Checked], content: Any) -> Checked:
    try:
        return check(content)
    except TanklabError as error:
        raise type(error)(f"{place}: {error}") from error


def _optional(place: str, check: Callable[[Any], Checked], content: Any) -> Checked | None:
    return None if content is None else _within(place, check, content)


def _listed(names: str | list[str]) -> list[str]:
    return [names] if isinstance(names, str) else names


def _read_top(text: str) -> _Top:
    toml = _parse_toml(text)
    _check_layout(toml)
    top = _Top.parse(toml)
    if top.kind is not None:
        get_kind(top.kind)
    if not top.runs and not top.fit:
        raise SettingsError('runs = is needed: a run log, or a pattern such as "*.csv"')
    for number, entry in enumerate(top.fit, 1):
        _within(f"[[fit]] {number}", check_fit, entry)
    check_figures(top.figure)
    return top


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = str(error).rpartition("at line ")[2].partition(",")[0]
        line = text.split("\n")[int(place) - 1].strip() if place.isdigit() else ""
        if "\\" in line:
            advice = "; write a path with / between its folders"
        elif "\xa0" in line or "\u3000" in line:
            advice = "; it has a no-break or full-width blank, so type its blanks again"
        else:
            advice = '; text, and a number with a unit, go in plain quotes: "500 mm"'
        shown = f" in `{line[:80]}`{advice * ('=' in line and 'overwrite' not in str(error))}"
        raise SettingsError(f"{error}{shown if line else ''}") from None


def _check_layout(toml: Mapping[str, Any]) -> None:
    """Catch what TOML's tables make easy to get wrong."""
    for key, value in toml.items():
        if key not in _Top.model_fields:
            kind = str(toml.get("kind"))
            if kind in KINDS and key in get_kind(kind).settings.known_keys():
                raise SettingsError(f"'{key}' is a setting, and belongs under [settings]")
            raise SettingsError(f"unknown key '{key}'; {suggest(key, _Top.model_fields)}")
        if key in ("fit", "figure") and not isinstance(value, list):
            raise SettingsError(f"each {key} is a table under [[{key}]], with two brackets")
        if key in ("settings", "repeats", "full_scale") and not isinstance(value, dict):
            raise SettingsError(f"{key} is one table, under [{key}]")
    if misplaced := [key for key in toml.get("settings", ()) if key in _Top.model_fields]:
        raise SettingsError(f"'{misplaced[0]}' belongs at the top, above [settings]")


def _matching_rows(
    top: _Top, path: Path, output: Path, listings: Mapping[str, list[str]], sources: list[str]
) -> list[Row]:
    """A row for each file that matches, but for those that the campaign uses in another way."""
    if not top.runs:
        return []
    if top.kind is None:
        raise SettingsError(f"{path}: kind = is needed; choose from {', '.join(KINDS)}")
    tables = (value for value in top.settings.values() if isinstance(value, dict))
    values = [value for table in (top.settings, *tables) for value in table.values()]
    named = [*sources, *(str(part) for value in values for part in split_list(value))]
    found = find_recordings(listings, path.parent, named, [output, default_output(path)])
    return [Row(name, file, top.kind) for file, name in found.items()]


def _repeats(top: _Top, rows: list[Row], path: Path) -> Repeats | None:
    """Unless [repeats] says otherwise, the runs that share a label `condition` are repeats."""
    headers = [h for row in rows[:1] for h in row.labels if h.casefold() == "condition"]
    implied = {"by": headers} if headers else None
    keys = top.repeats if implied is None else implied | (top.repeats or {})
    return _optional(f"{path}: [repeats]", Repeats.parse, keys)
