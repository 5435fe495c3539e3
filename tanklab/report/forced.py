"""Figures of `forced`, after Takagi's."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from fitting.fit import Fit
from tanklab.report.periodic import record_panel, residual_panel
from tanklab.report.scatter import points
from tanklab.report.study import Study
from tanklab.report.style import BAND, Plot, legend, line, one_axes, several_axes, styled, symbol

PANELS = 4
HEADLINE = ("period", "KC", "Ca", "Cd", "F2_ratio", "F3_ratio", "morison_r2")
EQUATIONS = (
    "F = −m z″ − k z − Ca m_ref z″ − ½ ρ Cd S z′|z′|, with F the force of the model on the rig, "
    "positive along z.",
    "For a plate m_ref = (π/4) ρ B S, S the gross area; KC = 2π a/B and Re = ω a B/ν.",
    "Ca and Cd equate the first harmonic of F with that of the two terms built from the measured "
    "motion. F1, F2, … are harmonics of the fluid force, F + m z″ + k z.",
)
_OPENINGS = ("s_over_B", "e_over_B", "open_area_pct")
_SAME_KC = 0.04  # runs whose KC is within this share are drawn as one series
_MOST_SERIES = 8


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


def _varied(table: pd.DataFrame) -> list[str]:
    return [name for name in _OPENINGS if name in table and table[name].nunique() > 1]


def _nominal(values: pd.Series, within: float) -> pd.Series:
    """Each value replaced by the median of those that it hardly differs from."""
    ordered = values.sort_values()
    cluster = (ordered.diff() > within * ordered.abs()).cumsum()
    return ordered.groupby(cluster).transform("median").reindex(values.index)


def _by_plate(ax: Axes, table: pd.DataFrame, x: str, y: str) -> list[pd.DataFrame]:
    """A series a plate. Plates of nearly one open area, whatever their holes, count as one."""
    if "open_area_pct" in table:
        table = table.assign(open_area_pct=_nominal(table["open_area_pct"], 0.1).round(1))
    return points(ax, table, x, y, _varied(table))


def _by_amplitude(ax: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    nominal = _nominal(table["KC"], _SAME_KC).round(2)
    points(ax, table.assign(KC=nominal), x, y, "KC" if nominal.nunique() <= _MOST_SERIES else None)


@styled
def against_kc(
    table: pd.DataFrame, name: str, fit: Fit | None = None, ax: Axes | None = None
) -> Axes:
    """A coefficient against KC, a series a plate, with the refitted law and the published one."""
    ax = one_axes(ax)
    series = _by_plate(ax, table, "KC", name)
    if fit and name == "Ca":
        for index, rows in enumerate(series):
            KC = np.linspace(rows["KC"].min(), rows["KC"].max())
            at = dict(rows.reindex(columns=_OPENINGS).fillna(0).mean()) | {"KC": KC}
            colour, hidden = line(index)["color"], "_" * bool(index)
            ax.plot(KC, fit.predict(at), color=colour, lw=0.7, label=f"{hidden}refitted")
            published = fit.predict(at, published=True)
            ax.plot(KC, published, ":", color=colour, label=f"{hidden}published")
    elif fit:
        at = {"KC": np.linspace(table["KC"].min(), table["KC"].max())}
        ax.plot(at["KC"], fit.predict(at), color="black", lw=0.7, label="refitted")
        ax.fill_between(at["KC"], *fit.band(at), label="95 % band", **BAND)
    legend(ax)
    return ax


@styled
def coefficients_against(
    table: pd.DataFrame, x: str, axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """Ca and Cd against `frequency` or `Re`, a series an amplitude."""
    axes, table = several_axes(axes, 2), table.assign(frequency=1 / table["period"])
    for ax, name in zip(axes, ("Ca", "Cd"), strict=True):
        _by_amplitude(ax, table, x, name)
    legend(axes[0])
    return axes


@styled
def drag_against(table: pd.DataFrame, x: str, ax: Axes | None = None) -> Axes:
    """Cd against a ratio of the plate's openings, a series an amplitude."""
    ax = one_axes(ax)
    _by_amplitude(ax, table, x, "Cd")
    legend(ax)
    return ax


def _solid(table: pd.DataFrame) -> pd.Series:
    return (table.reindex(columns=_OPENINGS) == 0).all(axis="columns")


def _over_solid(table: pd.DataFrame, name: str, solid_name: str) -> pd.DataFrame:
    """`name` and its interval over the solid plate's value at the same KC, as `ratio`.

    The solid plate's is interpolated in logarithms, and taken as exact.
    """
    solid = table[_solid(table) & (table[solid_name] > 0)]
    means = np.log(solid[["KC", solid_name]]).groupby(_nominal(solid["KC"], _SAME_KC)).mean()
    log_kc = np.log(table["KC"])
    base = np.exp(np.interp(log_kc, means["KC"], means[solid_name]))
    inside = log_kc.between(means["KC"].min() - _SAME_KC, means["KC"].max() + _SAME_KC)
    ratios = {f"ratio{end}": table[name + end] / base for end in ("", "_lo", "_hi")}
    return table.assign(**ratios)[inside].dropna(subset="ratio")


@styled
def leaves(table: pd.DataFrame, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """One leaf's Ca and Cd over the solid plate's, against the slit over the leaf's width."""
    axes = several_axes(axes, 2)
    for ax, name in zip(axes, ("Ca", "Cd"), strict=True):
        _by_amplitude(ax, _over_solid(table, f"{name}_leaf", name), "s_over_leaf", "ratio")
        ax.set_ylabel(f"{symbol(f'{name}_leaf')} / {symbol(name)} of the solid plate")
    legend(axes[0])
    return axes


@styled
def hole_spacing(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Cd over the solid plate's against d/l, at the lowest KC."""
    ax, ratios = one_axes(ax), _over_solid(table, "Cd", "Cd")
    ratios = ratios[ratios["d_over_l"] > 0]
    lowest = ratios[ratios["KC"] <= (1 + 2 * _SAME_KC) * ratios["KC"].min()]
    points(ax, lowest, "d_over_l", "ratio", "holes_per_row")
    ax.set_ylabel(f"$C_d$ / $C_d$ of the solid plate, KC = {lowest['KC'].median():.2g}")
    legend(ax)
    return ax


@styled
def higher_harmonics(table: pd.DataFrame, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The second and third harmonic of the fluid force over its first, against KC."""
    axes = several_axes(axes, 2)
    for ax, name in zip(axes, ("F2_ratio", "F3_ratio"), strict=True):
        _by_plate(ax, table, "KC", name)
    legend(axes[0])
    return axes


def plots(study: Study) -> Iterator[Plot]:
    """The figures that the table has the runs for."""
    table = study.table
    if table.empty:
        return
    law = study.fit_of("slit-plate") or study.fit_of("perforated-plate")
    yield Plot("Ca-KC", "Added mass against KC.", partial(against_kc, table, "Ca", law))
    law = study.fit_of("plate-drag")
    caption = "Drag against KC." + (
        f" The law is fitted where {law.where}." if law and law.where else ""
    )
    yield Plot("Cd-KC", caption, partial(against_kc, table, "Cd", law))
    if {"F2_ratio", "F3_ratio"} <= set(table):
        caption = "Second and third harmonics of the fluid force, over the first."
        yield Plot("higher-harmonics", caption, partial(higher_harmonics, table), 2)
    varied, solid = _varied(table), table[_solid(table)]
    plate, which = (solid, "solid plate's ") if varied and len(solid) else (table, "")
    if plate["period"].max() > 1.01 * plate["period"].min():
        for x, words in (("frequency", "frequency"), ("Re", "Reynolds number")):
            caption = f"The {which}coefficients against the {words}."
            yield Plot(f"Ca-Cd-{x}", caption, partial(coefficients_against, plate, x), 2)
    comparable = bool((solid[["Ca", "Cd"]] > 0).all(axis="columns").any())
    if "s_over_B" in varied:
        slit = table[(table["e_over_B"] == 0) & (table["open_area_pct"] == 0)]
        yield Plot("Cd-slit", "Drag against the slit.", partial(drag_against, slit, "s_over_B"))
        if comparable and "Ca_leaf" in slit:
            caption = "One leaf's coefficients over the solid plate's at the same KC."
            yield Plot("leaves", caption, partial(leaves, slit), 2)
    if "open_area_pct" in varied:
        holed = table[(table["e_over_B"] == 0) & (table["s_over_B"] == 0)]
        caption = "Drag against the open area."
        yield Plot("Cd-open-area", caption, partial(drag_against, holed, "open_area_pct"))
        if comparable:
            caption = "Drag over the solid plate's against the holes' spacing, at the lowest KC."
            yield Plot("Cd-hole-spacing", caption, partial(hole_spacing, holed))
