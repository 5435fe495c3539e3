"""Figures of `forced`, after Takagi's."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from fitting.fit import Fit
from tanklab.report.periodic import record_panel, residual_panel
from tanklab.report.study import Study
from tanklab.report.style import Plot, label, legend, line, one_axes, points, several_axes, styled

PANELS = 4
HEADLINE = ("period", "KC", "Ca", "Cd", "F2_ratio", "F3_ratio", "morison_r2")
EQUATIONS = (
    "F = −m z″ − k z − Ca m_ref z″ − ½ ρ Cd S z′|z′|, with F the force of the model on the rig, "
    "positive along z.",
    "For a plate m_ref = (π/4) ρ B S, S the gross area; KC = 2π a/B and Re = ω a B/ν.",
    "Ca and Cd equate the first harmonic of F with that of the two terms built from the measured "
    "motion. F1, F2, … are harmonics of the fluid force, F + m z″ + k z.",
)


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Motion and force with their window, the residual, and the mean cycle beside Morison's."""
    motion, force, residual, cycle = axes = several_axes(axes, PANELS)
    record_panel(motion, result, "motion")
    record_panel(force, result, "force")
    residual_panel(residual, result, "force")
    degrees = np.degrees(result["phase"])
    cycle.plot(degrees, result["fluid_force"], label="mean cycle", **line(0))
    cycle.plot(degrees, result["morison_force"], label="Morison", **line(1))
    cycle.set(
        xlabel="phase after the motion's crest [deg]", ylabel="fluid force [N]", xlim=(0, 360)
    )
    legend(cycle)
    return axes


@styled
def against_kc(
    table: pd.DataFrame, name: str, fit: Fit | None = None, ax: Axes | None = None
) -> Axes:
    """A coefficient against KC, a series a plate, with a refitted law."""
    ax = one_axes(ax)
    by = [
        n
        for n in ("s_over_B", "e_over_B", "open_area_pct")
        if n in table and table[n].nunique() > 1
    ]
    for index, rows in enumerate(points(ax, table, "KC", name, by)):
        if fit:
            KC = np.linspace(rows["KC"].min(), rows["KC"].max())
            ax.plot(KC, fit.predict(dict(rows[by].mean()) | {"KC": KC}), **line(index))
    ax.set_ylabel(label(name))
    legend(ax)
    return ax


def plots(study: Study) -> Iterator[Plot]:
    """The figures that the table has the columns for."""
    fit = study.fit_of("slit-plate") or study.fit_of("perforated-plate")
    yield Plot("Ca-KC", "Added mass against KC.", partial(against_kc, study.table, "Ca", fit))
    yield Plot("Cd-KC", "Drag against KC.", partial(against_kc, study.table, "Cd", None))
