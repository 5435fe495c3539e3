"""Figures of `sphere`, after Kono and Iwai's."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from fitting.fit import Fit
from reduction.physics.sphere import POTENTIAL_CA
from reduction.physics.sphere_response import SOLUTIONS, Numbers, force_ratio
from tanklab.report.periodic import record_panel, residual_panel
from tanklab.report.scatter import error_bars, groups, points
from tanklab.report.study import Study
from tanklab.report.style import (
    BAND,
    Plot,
    label,
    legend,
    line,
    marker,
    one_axes,
    several_axes,
    styled,
)

PANELS = 5
HEADLINE = ("period", "frequency_ratio", "PP", "amplitude", "amplitude_nonlinear", "Ca", "Cd")
EQUATIONS = (
    "M z″ + c z′ + K z = ρV w′ + Ca ρV (w′ − z″) + ⅛ ρ Cd π d² (w − z′)|w − z′|, with w the "
    "water's vertical velocity at the centre. Ca and Cd make its first harmonic hold.",
    "PP = π H G/d with G = sinh(ky)/sinh(kh). With m = ρV/2: ω₀² = K/(M + m), ξ = m/(m + M), "
    "z = (3/2) ξ H G Y and P₀ = (3/2) m H G ω².",
    "The predictions take Ca = ½, and the run's own Cd unless model_Cd is given.",
)
_RIG = ("diameter", "mass", "stiffness", "damping", "depth", "submergence")
_OTHER_HEIGHT = 1.25  # a step between heights that starts a new series


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Wave, motion and residual; the mean cycle beside the predictions, and its fluid force."""
    wave, motion, residual, response, force = axes = several_axes(axes, PANELS)
    record_panel(wave, result, "elevation")
    record_panel(motion, result, "displacement")
    residual_panel(residual, result, "displacement")
    degrees, reach = np.degrees(result["phase"]), float(abs(result["response"]).max())
    response.plot(degrees, result["response"], label="mean cycle", **line(0))
    for index, name in enumerate(SOLUTIONS, 1):
        response.plot(degrees, result[f"response_{name}"], label=name, **line(index))
    response.set(ylabel="displacement [m]", ylim=(-1.8 * reach, 1.8 * reach))
    force.plot(degrees, result["fluid_force"], label="mean cycle", **line(0))
    force.plot(degrees, result["morison_force"], label="Morison", **line(1))
    force.set_ylabel("fluid force [N]")
    for ax in (response, force):
        ax.set(xlabel="phase after the wave's crest [deg]", xlim=(0, 360))
        legend(ax)
    return axes


def _both_directions(ax: Axes, table: pd.DataFrame, name: str, factor: pd.Series | float) -> None:
    """A column against PP, and beside it `factor` times Cd from the horizontal force."""
    points(ax, table.assign(source="vertical motion"), "PP", name, "source")
    if "Cd_horizontal" in table:
        across = table.filter(regex="^Cd_horizontal").mul(factor, axis=0)
        bars = {"yerr": error_bars(across, "Cd_horizontal"), "elinewidth": 0.6}
        x, y = table["PP"], across["Cd_horizontal"]
        ax.errorbar(x, y, label="horizontal force", **bars, **marker(1))


@styled
def drag(table: pd.DataFrame, fit: Fit | None = None, ax: Axes | None = None) -> Axes:
    """Cd against PP, with the refitted law."""
    ax = one_axes(ax)
    _both_directions(ax, table, "Cd", 1.0)
    if fit:
        at = {"PP": np.linspace(table["PP"].min(), table["PP"].max())}
        ax.plot(at["PP"], fit.predict(at), color="black", linewidth=0.7, label="refitted")
        ax.fill_between(at["PP"], *fit.band(at), label="95 % band", **BAND)
    legend(ax)
    return ax


@styled
def drag_product(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Cd PP, which decides whether inertia or drag rules, against PP."""
    ax = one_axes(ax)
    _both_directions(ax, table, "Cd_PP", table["PP"])
    legend(ax)
    return ax


@styled
def added_mass(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Ca against PP, beside that of potential flow."""
    ax = one_axes(ax)
    points(ax, table.assign(source="vertical motion"), "PP", "Ca", "source")
    ax.axhline(POTENTIAL_CA, color="#777777", linewidth=0.6, label="potential flow")
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, 0.0), max(high, 1.0))
    legend(ax)
    return ax


@styled
def response_curves(table: pd.DataFrame, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Force and amplitude of one rig against the frequency ratio, beside each solution.

    Between the runs, the curves take an eps that is interpolated from theirs.
    """
    force, amplitude = axes = several_axes(axes, 2)
    rows = table.sort_values("frequency_ratio")
    ratio = rows["frequency_ratio"]
    r, xi = np.linspace(0.9 * ratio.min(), 1.1 * ratio.max(), 300), rows["xi"].mean()
    n = (rows["damping_number"] * ratio).mean() / r
    numbers = Numbers(r, n, xi, np.interp(r, ratio, rows["eps"]))
    for index, (name, solve) in enumerate(SOLUTIONS.items(), 1):
        Y = solve(numbers)[:, 0]
        force.plot(r, force_ratio(Y, numbers, 1 - xi), label=name, **line(index))
        amplitude.plot(r, abs(Y), label=name, **line(index))
    for ax, name in zip(axes, ("force_ratio", "Y"), strict=True):
        points(ax, rows.assign(source="measured"), "frequency_ratio", name, "source")
        ax.set_ylim(0, 1.6 * rows[[name, f"{name}_nonlinear"]].to_numpy().max())
    amplitude.set_ylabel(f"{label('Y')} = $a$ / (1.5 $\\xi H G$)")
    legend(force)
    return axes


def _series(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The runs of one rig in waves of about one height."""
    for _, rig in groups(table, _RIG):
        rows = rig.sort_values("height")
        steps = rows["height"] > _OTHER_HEIGHT * rows["height"].shift()
        yield from (series for _, series in rows.groupby(steps.cumsum()))


def plots(study: Study) -> Iterator[Plot]:
    """The coefficients of all the runs, and a response curve for each series."""
    table, fit = study.table, study.fit_of("sphere-drag")
    yield Plot("Cd-PP", "Drag against the period parameter.", partial(drag, table, fit))
    caption = "Cd PP against PP. Drag rules where Cd PP is over (8π/3) Cm."
    yield Plot("CdPP-PP", caption, partial(drag_product, table))
    caption = "Added mass against the period parameter."
    yield Plot("Ca-PP", caption, partial(added_mass, table))
    for number, rows in enumerate(_series(table), 1):
        caption = (
            "Fluid force and amplitude against the frequency ratio, beside the three solutions, "
            f"for waves of {rows['height'].mean():.3g} m and a natural period of "
            f"{rows['natural_period'].mean():.3g} s."
        )
        yield Plot(f"response-{number}", caption, partial(response_curves, rows), panels=2)
