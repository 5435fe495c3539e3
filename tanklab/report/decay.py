"""Figures of `decay`."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from tanklab.report.scatter import points
from tanklab.report.study import Study
from tanklab.report.style import (
    BAND,
    MEASURED,
    Plot,
    label,
    legend,
    line,
    literal,
    marker,
    one_axes,
    several_axes,
    shade_window,
    styled,
)

PANELS = 3
HEADLINE = ("period", "omega0", "damping_ratio", "damping_quadratic", "damping_eq", "releases")
EQUATIONS = (
    "I x″ + B1 x′ + B2 x′|x′| + K x (1 + k3 x²) = 0, integrated and fitted to each release, with "
    "an offset and a drift.",
    "omega0 = √(K/I), damping_ratio ζ = B1/(2 I omega0) and period = 2π/(omega0 √(1 − ζ²)).",
    "damping_eq = B1 + (8/3π) B2 omega0 a at the amplitude a. Without a stiffness or an inertia, "
    "the damping is per unit inertia.",
)
MOST_SERIES, MOST_PAGES = 8, 4


def _shown(result: xr.Dataset) -> tuple[float, str]:
    """The factor and the unit in which to show the motion."""
    return (180 / np.pi, "deg") if result["amplitude"].attrs["units"] == "rad" else (1.0, "m")


@styled
def history(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The whole record, with the fit over each release."""
    ax, time, (factor, unit) = one_axes(ax), result["motion_time"], _shown(result)
    ax.plot(time, factor * result["motion_measured"], label="measured", **MEASURED)
    ax.plot(time, factor * result["motion_fitted"], label="fit", linewidth=0.7, **line(1))
    windows = zip(result["release_window_start"], result["release_window_end"], strict=True)
    for index, (start, end) in enumerate(windows):
        shade_window(ax, float(start), float(end), None if index else "window")
    ax.set(xlabel=label("time"), ylabel=label("motion", unit))
    ax.margins(x=0)
    legend(ax)
    return ax


@styled
def decrement(results: Mapping[str, xr.Dataset], ax: Axes | None = None) -> Axes:
    """The damping ratio from peak to peak against the amplitude, and the fit's line, by run."""
    ax, alone = one_axes(ax), len(results) == 1
    for index, (name, result) in enumerate(results.items()):
        factor, unit = _shown(result)
        peaks = factor * result["peaks_amplitude"], result["peaks_damping_ratio"]
        ax.plot(*peaks, label="peaks" if alone else literal(name), ms=2.5, **marker(index))
        a, ratio = factor * result["line_amplitude"], result["line_damping_ratio"]
        ax.plot(a, ratio, label="fit" if alone else None, **line(index + alone))
        if alone:
            half = result["line_half_interval"]
            ax.fill_between(a, ratio - half, ratio + half, label="95 % band", **BAND)
        ax.set(xlabel=label("amplitude", unit), ylabel=label("damping_ratio_eq"))
    # The last, smallest swings are mostly noise, and must not set the scale.
    lines = np.concatenate([result["line_damping_ratio"] for result in results.values()])
    low, high = ax.get_ylim()
    if (reach := abs(lines).max()) > 0:
        ax.set_ylim(max(low, lines.min() - reach / 2), min(high, lines.max() + reach / 2))
    legend(ax)
    return ax


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The decay with its fit, the residual, and the decrement against the amplitude."""
    record, residual, peaks = axes = several_axes(axes, PANELS)
    history(result, record)
    factor, unit = _shown(result)
    left = factor * (result["motion_measured"] - result["motion_fitted"])
    residual.plot(result["motion_time"], left, label="residual", **MEASURED)
    residual.set(xlabel=label("time"), ylabel=label("residual", unit), xlim=record.get_xlim())
    decrement({"": result}, peaks)
    return axes


@styled
def by_release_amplitude(
    table: pd.DataFrame, unit: str = "m", axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """Each run's period and equivalent damping ratio against the amplitude that it starts from."""
    axes, factor = several_axes(axes, 2), 180 / np.pi if unit == "deg" else 1.0
    table = table.assign(amplitude=factor * table["amplitude"])
    for ax, name in zip(axes, ("period", "damping_ratio_eq"), strict=True):
        points(ax, table, "amplitude", name, "model")
        ax.set_xlabel(label("amplitude", unit))
    legend(axes[0])
    return axes


def plots(study: Study) -> Iterator[Plot]:
    """One set of figures for the runs in length, and one for those in angle."""
    angular = {run: study.unit_of("amplitude", run) == "rad" for run in study.table["run"]}
    for unit, sort in (("m", "length"), ("deg", "angle")):
        if not (names := [run for run in angular if angular[run] == (unit == "deg")]):
            continue
        suffix = "" if len(names) == len(angular) else f"-{sort}"
        caption = f"The decay of {names[0]}, with its fit."
        yield Plot(f"decay{suffix}", caption, partial(history, study.load(names[0])))
        for start in range(0, len(names), MOST_SERIES)[:MOST_PAGES]:
            some = {run: study.load(run) for run in names[start : start + MOST_SERIES]}
            page = f"-{start // MOST_SERIES + 1}" if start else ""
            caption = (
                "Damping ratio against amplitude: from the peaks (points) and the fit (lines)."
            )
            yield Plot(f"decrement{suffix}{page}", caption, partial(decrement, some))
        rows = study.table[study.table["run"].isin(names)]
        if len(rows) > 1 and "period" in rows:
            caption = "Period, and damping ratio at at_amplitude, against the first amplitude."
            draw = partial(by_release_amplitude, rows, unit)
            yield Plot(f"period-damping{suffix}", caption, draw, panels=2)
