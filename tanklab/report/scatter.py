"""One column of a table against another, with error bars, a series a group."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from reduction.registry import registry
from tanklab.report.style import label, legend, literal, marker, one_axes, styled, symbol, unit_text


def groups(
    table: pd.DataFrame, by: str | Sequence[str] | None
) -> Iterator[tuple[str, pd.DataFrame]]:
    """(legend text, rows) for each value of the columns `by`; numbers match to three figures."""
    names = [n for n in ([by] if isinstance(by, str) else by or []) if n in table]
    if not names:
        yield "", table
        return
    keys = [
        table[n].map(lambda v: float(f"{v:.3g}")) if table[n].dtype.kind == "f" else table[n]
        for n in names
    ]
    for values, rows in table.groupby(keys, dropna=False):
        yield ", ".join(_group_text(n, v) for n, v in zip(names, values, strict=True)), rows


def _group_text(name: str, value: object) -> str:
    if isinstance(value, str):
        return literal(value)
    unit = unit_text(registry()[name].unit) if name in registry() else ""
    return f"{symbol(name)} = {value:g} {unit}".strip()


def error_bars(rows: pd.DataFrame, name: str) -> Any:
    """The 95 % interval of a column as errorbar takes it, or None if it has none."""
    if f"{name}_lo" not in rows or f"{name}_hi" not in rows:
        return None
    return [abs(rows[name] - rows[f"{name}_{end}"]).fillna(0).to_numpy() for end in ("lo", "hi")]


def _shown(column: pd.Series) -> pd.Series:
    return column if column.dtype.kind in "fiub" else column.map(literal)


def points(
    ax: Axes, table: pd.DataFrame, x: str, y: str, by: str | Sequence[str] | None = None
) -> list[pd.DataFrame]:
    """Plot y against x with 95 % error bars, a series a group, and label the axes.

    Flagged runs are ringed. Returns the rows of each series, for curves in `line(index)`.
    """
    series = []
    for index, (text, rows) in enumerate(groups(table, by)):
        bars = {"xerr": error_bars(rows, x), "yerr": error_bars(rows, y), "elinewidth": 0.6}
        ax.errorbar(_shown(rows[x]), _shown(rows[y]), label=text or None, **bars, **marker(index))
        series.append(rows)
    if "status" in table and len(doubted := table[table["status"] == "flagged"]):
        ring: Any = {"ms": 7.5, "mfc": "none", "mec": "#777777", "mew": 0.4}
        ax.plot(_shown(doubted[x]), _shown(doubted[y]), "o", label="flagged", **ring)
    ax.set(xlabel=label(x), ylabel=label(y))
    return series


@styled
def against(
    table: pd.DataFrame,
    x: str,
    y: str,
    by: str | Sequence[str] | None = None,
    ax: Axes | None = None,
    *,
    units: Mapping[str, str | None] | None = None,
    logx: bool = False,
    logy: bool = False,
) -> Axes:
    """Any column of a campaign's table against another, a series a group."""
    ax, units = one_axes(ax), units or {}
    points(ax, table, x, y, by)
    ax.set(xlabel=label(x, units.get(x)), ylabel=label(y, units.get(y)))
    if logx:
        ax.set_xscale("log")
    if logy:
        ax.set_yscale("log")
    legend(ax)
    return ax
