"""Figures of any fit: the rows with the law and its bands, and the residuals."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from fitting.dimensions import unit_of
from fitting.fit import Fit
from fitting.formula import evaluate, numbers, words
from fitting.rows import columns_of
from fitting.syntax import parse
from reduction.arrays import Array
from tanklab.report.style import (
    BAND,
    COLOURS,
    Plot,
    legend,
    line,
    literal,
    marker,
    one_axes,
    several_axes,
    styled,
    symbol,
    unit_text,
)

_MOST_PANELS = 4
_MOST_SERIES = 10


class _Axis(NamedTuple):
    """What a panel is drawn against: an expression, and the variables in it."""

    text: str
    names: list[str]


def _axes_of(fit: Fit) -> list[_Axis]:
    """The one combination through which all variables act, if there is one; else each variable."""
    varying = [name for name, (low, high) in fit.curve.ranges.items() if low < high]
    model = parse(fit.law.model)
    uses = sum(node.leaf in varying for node in model.walk())
    for node in model.walk() if len(varying) > 1 else []:
        inside = sum(below.leaf in varying for below in node.walk())
        if node.leaf and inside == uses and not fit.constants.keys() & node.names():
            return [_Axis(str(node.leaf), varying)]
    varying.sort(key=lambda name: not fit.optimum or name != fit.optimum.variable)
    return [_Axis(name, [name]) for name in varying[:_MOST_PANELS]]


def _rows(fit: Fit) -> tuple[dict[str, Array], Array, Array]:
    """The variables, the response and the fitted response in the rows used."""
    columns = columns_of(fit.table[fit.used], [*fit.law.variables, *fit.law.measured])
    measured = evaluate(fit.law.response, columns)
    return columns, measured, np.broadcast_to(fit.predict(columns), measured.shape)


def _symbols(fit: Fit, text: str) -> str:
    """A law's columns by their symbols. A user's may not mean what the registry means by them."""
    if not fit.law.is_named:
        return literal(text)
    return re.sub(r"[^\W\d]\w*", lambda name: symbol(name[0]), text.replace(" / ", "/"))


def _label(fit: Fit, text: str) -> str:
    unit = unit_text(unit_of(parse(text), fit.curve.units) or None)
    return _symbols(fit, text) + (f" [{literal(unit)}]" if unit else "")


def _scatter(ax: Axes, fit: Fit, x: Array, y: Array, bars: Array | None = None) -> None:
    """The rows, a series a group or source, with the outliers ringed."""
    column = fit.group or "source"
    names = words(fit.table[column])[fit.used] if column in fit.table else np.full(x.size, "")
    if len(set(names)) > _MOST_SERIES:
        names = np.full(x.size, "")
    for index, name in enumerate(dict.fromkeys(names)):
        own = names == name
        yerr = None if bars is None else bars[own]
        ax.errorbar(
            x[own], y[own], yerr, label=literal(name or "measured"), elinewidth=0.6, **marker(index)
        )
    if (wild := fit.outliers[fit.used]).any():
        ax.plot(x[wild], y[wild], "o", ms=8, mfc="none", mec=COLOURS[2], label="outlier")


def _bars(fit: Fit) -> Array | None:
    """Half of each row's own 95 % interval, where the response is a column that has one."""
    rows, name = fit.table[fit.used], fit.law.response
    if f"{name}_lo" in rows and f"{name}_hi" in rows:
        return np.abs(numbers(rows[f"{name}_hi"]) - numbers(rows[f"{name}_lo"])) / 2
    return 1.96 * np.abs(numbers(rows[f"{name}_u"])) if f"{name}_u" in rows else None


def _others(fit: Fit, axis: _Axis) -> dict[str, float]:
    """Where a panel holds the variables that it does not show: at a default or a middle value."""
    columns = _rows(fit)[0]
    asked = {n: v for n, v in fit.law.defaults.items() if v in columns.get(n, ())}
    asked |= fit.optimum.at if fit.optimum else {}
    return {
        name: asked.get(name, np.quantile(columns[name], 0.5, method="lower"))
        for name in fit.law.variables
        if name not in axis.names
    }


def _panel(ax: Axes, fit: Fit, axis: _Axis) -> None:
    (columns, measured, fitted), others = _rows(fit), _others(fit, axis)
    there, x = fit.predict(columns | others), evaluate(axis.text, columns | others)
    moved = measured * there / fitted if fit.curve.log else measured + there - fitted
    _scatter(ax, fit, x, moved, _bars(fit))
    logs = fit.curve.log and all(columns[name].min() > 0 for name in axis.names) and x.min() > 0
    space = np.geomspace if logs else np.linspace
    path = {n: space(columns[n][x.argmin()], columns[n][x.argmax()], 120) for n in axis.names}
    _curves(ax, fit, evaluate(axis.text, path | others), path | others)
    if (best := fit.optimum) and best.variable == axis.text and np.isfinite(best.value):
        reach = np.nan_to_num([[best.value - best.lo], [best.hi - best.value]])
        ax.errorbar(best.value, best.response, xerr=reach, label=best.sense, **marker(2), capsize=2)
    held = [f"{n} = {v:.3g}" for n, v in others.items() if np.ptp(columns[n]) > 0]
    at = f", at {_symbols(fit, ', '.join(held))}" if held else ""
    ax.set(xlabel=_label(fit, axis.text) + at, ylabel=_label(fit, fit.law.response))
    if logs:
        _logarithmic(ax, "x", x)
        _logarithmic(ax, "y", moved)


def _logarithmic(ax: Axes, which: str, values: Array) -> None:
    """Make the axis 'x' or 'y' logarithmic, if the values span enough for it to show."""
    if values.max() > 4 * values.min():
        ax.set(**{f"{which}scale": "log"})
        axis = ax.xaxis if which == "x" else ax.yaxis
        for use in (axis.set_major_formatter, axis.set_minor_formatter):
            use(_Plain(minor_thresholds=(1.2, 0.5)))


class _Plain(LogFormatter):
    """Labels a logarithmic axis 0.4, 1, 20."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""


def _curves(ax: Axes, fit: Fit, x: Array, at: Mapping[str, Any]) -> None:
    ax.plot(x, fit.predict(at), label="refitted", **line(0))
    if fit.verdict.tested:
        ax.plot(x, fit.predict(at, published=True), label="published", **line(2))
    for name, alpha in (("confidence", 0.3), ("prediction", 0.1)):
        look: dict[str, Any] = BAND | {"alpha": alpha, "label": f"95 % {name}"}
        ax.fill_between(x, *fit.band(at, prediction=name == "prediction"), **look)


@styled
def with_bands(fit: Fit, axes: Sequence[Axes] | Axes | None = None) -> list[Axes]:
    """The rows, the law and its bands, a panel a variable.

    Each row is moved along the law to one value of the other variables, and keeps its residual.
    """
    shown = _axes_of(fit)
    panels = several_axes([axes] if isinstance(axes, Axes) else axes, len(shown))
    for ax, axis in zip(panels, shown, strict=True):
        _panel(ax, fit, axis)
    legend(panels[0])
    return panels


@styled
def residuals(fit: Fit, ax: Axes | None = None) -> Axes:
    """The residuals against the fitted value."""
    ax, (_, measured, fitted) = one_axes(ax), _rows(fit)
    ax.axhline(0, color=COLOURS[7], linewidth=0.6)
    _scatter(ax, fit, fitted, np.log(measured / fitted) if fit.curve.log else measured - fitted)
    ax.set_xlabel(f"fitted {_label(fit, fit.law.response)}")
    ax.set_ylabel("ln(measured / fitted)" if fit.curve.log else "measured − fitted")
    if fit.curve.log:
        _logarithmic(ax, "x", fitted)
    legend(ax)
    return ax


def plots(fit: Fit) -> Iterator[Plot]:
    """The figures of one fit."""
    if panels := len(_axes_of(fit)):
        caption = f"{fit.law.formula}, with 95 % bands for the law and for one new run."
        if panels > 1:
            caption += " Rows are moved along the law to the stated values of the other variables."
        yield Plot(f"fit-{fit.name}", caption, partial(with_bands, fit), panels)
    caption = f"Residuals of {fit.law.formula}."
    yield Plot(f"fit-{fit.name}-residuals", caption, partial(residuals, fit))
