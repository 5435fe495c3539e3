"""Figures of `harmonics`."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from tanklab.report.periodic import record_panel, residual_panel
from tanklab.report.scatter import error_bars
from tanklab.report.study import Study
from tanklab.report.style import Plot, label, legend, marker, one_axes, several_axes, styled, symbol

PANELS = 3
HEADLINE = ("period", "cycles", "mean", "A1", "A2", "A3", "phase1")
EQUATIONS = (
    "y = mean + drift·(t − t_mid) + Σ A_j cos(jωt + phase_j), by least squares over the first "
    "steady stretch.",
    "Phases are in radians, and a positive one leads. t counts from a crest of the reference's "
    "fundamental, or without a reference from the record's time zero.",
)


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The signal with its window and fit, the residual, and the first harmonic cycle by cycle."""
    record, residual, cycles = axes = several_axes(axes, PANELS)
    record_panel(record, result, "signal")
    residual_panel(residual, result, "signal")
    cycles.plot(result["cycle_time"], result["cycle_A1"], **marker(1))
    cycles.axhline(float(result["A1"]), color="black", linewidth=0.6)
    cycles.set(xlabel=label("time"), ylabel=label("A1", result["A1"].attrs["units"]))
    cycles.set_xlim(residual.get_xlim())
    return axes


@styled
def amplitudes(table: pd.DataFrame, unit: str = "", ax: Axes | None = None) -> Axes:
    """The first three harmonics of each run against its period."""
    ax = one_axes(ax)
    for index, name in enumerate(n for n in ("A1", "A2", "A3") if n in table):
        bars = error_bars(table, name)
        ax.errorbar(table["period"], table[name], bars, label=symbol(name), **marker(index))
    ax.set(xlabel=label("period"), ylabel=label("harmonic amplitude", unit), yscale="log")
    legend(ax)
    return ax


def plots(study: Study) -> Iterator[Plot]:
    """One figure for each unit that the runs' signals are in."""
    units = [study.unit_of("A1", run) or "" for run in study.table["run"]]
    for number, unit in enumerate(dict.fromkeys(units), 1):
        rows = study.table[[u == unit for u in units]]
        caption = "Amplitudes of the first three harmonics against the period."
        yield Plot(f"harmonics-{number}", caption, partial(amplitudes, rows, unit))
