"""The figures that `[[figure]]` entries of campaign.toml ask for."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from reduction.errors import SettingsError, suggest
from reduction.keys import Keys, option, split_list
from reduction.registry import registry

if TYPE_CHECKING:
    from tanklab.report.study import Study
    from tanklab.report.style import Plot


class FigureKeys(Keys):
    x: str = option("the column along the horizontal axis")
    y: str = option("the column along the vertical axis")
    group: str | list[str] | None = option("column(s) that tell the series apart", default=None)
    where: str | None = option("use only the rows for which this holds", default=None)
    logx: bool = option("logarithmic horizontal axis", default=False)
    logy: bool = option("logarithmic vertical axis", default=False)
    name: str | None = option("file name; `y-vs-x` if not given", default=None)
    title: str | None = option("caption in the report", default=None)


def check_figures(entries: Iterable[Mapping[str, Any]]) -> list[FigureKeys]:
    """Check the entries as far as that can be done before there are results."""
    checked = []
    for number, entry in enumerate(entries, 1):
        try:
            checked.append(FigureKeys.parse(entry))
        except SettingsError as error:
            raise SettingsError(f"[[figure]] {number}: {error}") from None
    return checked


def custom_plot(keys: FigureKeys, study: "Study") -> "Plot":
    """The figure of one entry."""
    from fitting.formula import evaluate
    from tanklab.report.scatter import against
    from tanklab.report.style import Plot

    table, by = study.table, split_list(keys.group) if keys.group else []
    for column in (keys.x, keys.y, *by):
        if column not in table:
            raise SettingsError(f"no column '{column}'; {suggest(column, table.columns)}")
    if keys.where:
        table = table[evaluate(keys.where, {name: table[name].to_numpy() for name in table})]
    table = table[table["status"].isin(["ok", "flagged"])].dropna(subset=[keys.x, keys.y])
    if table.empty:
        raise SettingsError(f"no run has both '{keys.x}' and '{keys.y}'")
    units = {name: _unit(study, table["run"], name) for name in (keys.x, keys.y)}
    draw = partial(against, table, keys.x, keys.y, by, units=units, logx=keys.logx, logy=keys.logy)
    caption = keys.title or f"{keys.y} against {keys.x}."
    return Plot(keys.name or f"{keys.y}-vs-{keys.x}", caption, draw)


def _unit(study: "Study", runs: Iterable[str], name: str) -> str | None:
    """The unit of a column that follows a channel; None where the registry knows it."""
    if name not in registry() or registry()[name].unit is not None:
        return None
    units = sorted(filter(None, {study.unit_of(name, run) for run in runs}))
    if len(units) > 1:
        raise SettingsError(f"'{name}' is in {' and in '.join(units)}; choose runs with where=")
    return units[0] if units else None
