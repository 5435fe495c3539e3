"""Figures of `drop`, after Okada and Sumi's."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from fitting.fit import Fit
from reduction.physics import impact
from tanklab.report.drop_run import distribution, impulse_panel, pulse_panel, record_panel
from tanklab.report.scatter import error_bars, groups, points
from tanklab.report.study import Study
from tanklab.report.style import (
    BAND,
    Plot,
    label,
    legend,
    line,
    literal,
    marker,
    one_axes,
    several_axes,
    styled,
)

PANELS = 3
HEADLINE = (
    "impact_velocity",
    "p_max",
    "force_max",
    "acceleration_max",
    "rise_time",
    "duration",
    "momentum_ratio",
)
EQUATIONS = (
    "The entry is the first pulse, measured from the level just before it; the rise time runs from "
    "10 to 90 % of its peak.",
    "Per unit length, Mw = (π/8) ρ B² and Km = 1/(1 + Mw/M); the momentum lost is Mw Km V0.",
    "Δt = Mw Km V0/(p_max B) defines the duration, which is not read off the trace. The published "
    "law is 1/Δt = 144 (V0/B)^0.673, in SI.",
)
_PLATE = ["breadth", "mass_per_length", "impact_velocity"]
_SAME_SPEED = 0.04  # drops whose V0 is within this share count as one speed
_MOST_SERIES = 6


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The record, its entry close up, and the pressure across the gauges or else the impulse."""
    record, pulse, last = axes = several_axes(axes, PANELS)
    record_panel(record, result)
    pulse_panel(pulse, result)
    legend(pulse)
    if result.sizes.get("gauge", 0) > 1:
        distribution({"": result}, last)
    else:
        impulse_panel(last, result)
    return axes


@styled
def histories(
    results: Mapping[str, xr.Dataset], axes: Sequence[Axes] | Axes | None = None
) -> list[Axes]:
    """The entry of each named run, with the duration that the published law predicts."""
    panels = several_axes([axes] if isinstance(axes, Axes) else axes, len(results))
    for ax, (name, result) in zip(panels, results.items(), strict=True):
        pulse_panel(ax, result)
        ax.text(0.97, 0.92, literal(name), transform=ax.transAxes, ha="right", va="top", size=8)
    legend(panels[0])
    return panels


def _scaled(table: pd.DataFrame, **factors: float) -> pd.DataFrame:
    """The columns named, and their intervals, in another unit."""
    ends = {name + end: f for name, f in factors.items() for end in ("", "_lo", "_hi")}
    return table.assign(**{name: f * table[name] for name, f in ends.items() if name in table})


def _logarithmic(ax: Axes) -> None:
    ax.set(xscale="log", yscale="log")
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_formatter(FormatStrFormatter("%g"))
        if high < 80 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else "all"))
        axis.set_minor_formatter(NullFormatter())


def _mass_series(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The drops of one study, breadth and speed, wherever they differ in mass."""
    for _, plate in groups(table.dropna(subset=[*_PLATE, "p_max"]), ["source", "breadth"]):
        plate = plate.sort_values("impact_velocity")
        speed = (np.log(plate["impact_velocity"]).diff() > _SAME_SPEED).cumsum()
        yield from (r for _, r in plate.groupby(speed) if np.ptp(r["Km"]) > 0.02 * r["Km"].max())


@styled
def mass_effect(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """p_max against Km at one breadth and speed, with the proportion that the paper finds."""
    ax = one_axes(ax)
    series = sorted(_mass_series(_scaled(table, p_max=1e-3)), key=len, reverse=True)
    for index, rows in enumerate(series[:_MOST_SERIES]):
        B, V0 = rows["breadth"].median(), rows["impact_velocity"].median()
        text = f"$B$ = {B:.3g} m, $V_0$ = {V0:.3g} m/s"
        ax.errorbar(
            rows["Km"], rows["p_max"], error_bars(rows, "p_max"), label=text, **marker(index)
        )
        ax.plot([0, 1], [0, (rows["p_max"] / rows["Km"]).mean()], lw=0.6, **line(index))
    ax.set(xlabel=label("Km"), ylabel=label("p_max", "kPa"), xlim=(0, 1), ylim=(0, None))
    legend(ax)
    return ax


@styled
def duration_by_breadth(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The duration against V0, a series a breadth, with the published law as curves."""
    ax = one_axes(ax)
    series = points(ax, _scaled(table, duration=1e3), "impact_velocity", "duration", "breadth")
    for index, rows in enumerate(series):
        V0 = np.geomspace(rows["impact_velocity"].min(), rows["impact_velocity"].max())
        ax.plot(V0, 1e3 * impact.law_duration(rows["breadth"].median(), V0), lw=0.6, **line(index))
    ax.set_ylabel(label("duration", "ms"))
    _logarithmic(ax)
    legend(ax)
    return ax


@styled
def duration_law(table: pd.DataFrame, fit: Fit | None = None, ax: Axes | None = None) -> Axes:
    """1/dt against V0/B by study, with the published law, and the refitted one with its bands."""
    ax, x = one_axes(ax), table["impact_velocity"] / table["breadth"]
    bars = {
        f"y{end}": 1 / table[f"duration{end}"]
        for end in ("", "_lo", "_hi")
        if f"duration{end}" in table
    }
    points(ax, table.assign(x=x, **bars), "x", "y", "source" if "source" in table else "breadth")
    at = {"impact_velocity": (x := np.geomspace(x.min(), x.max())), "breadth": 1.0}
    ax.plot(x, 1 / impact.law_duration(1.0, x), label="published", **line(2))
    if fit:
        ax.plot(x, fit.predict(at), label="refitted", **line(0))
        for text, alpha in (("confidence", 0.3), ("prediction", 0.1)):
            low, high = fit.band(at, prediction=text == "prediction")
            ax.fill_between(x, low, high, label=f"95 % {text}", **BAND).set_alpha(alpha)
    ax.set(xlabel="$V_0/B$ [1/s]", ylabel=r"$1/\Delta t$ [1/s]")
    _logarithmic(ax)
    legend(ax)
    return ax


@styled
def predicted_against_measured(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The published law's p_max against the measured one."""
    ax, table = one_axes(ax), _scaled(table, p_max=1e-3)
    table = table.assign(law=1e-3 * table["p_max_predicted"])
    points(ax, table, "p_max", "law", "source" if "source" in table else "breadth")
    ends = table[["p_max", "law"]].min().min() / 1.3, table[["p_max", "law"]].max().max() * 1.3
    ax.plot(ends, ends, lw=0.6, label="equal", **line(0))
    ax.set(xlabel=f"measured {label('p_max', 'kPa')}", ylabel=f"predicted {label('p_max', 'kPa')}")
    _logarithmic(ax)
    legend(ax)
    return ax


def _drops(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a duration, with Km and the law's peak where the table lacks them."""
    names = [*_PLATE, "duration", "p_max", "Km", "p_max_predicted", "rho"]
    numbers = table.reindex(columns=names).apply(pd.to_numeric, errors="coerce")
    B, M, V0, rho = *(numbers[name] for name in _PLATE), numbers["rho"].fillna(1000.0)
    law = impact.peak_pressure(B, M, V0, impact.law_duration(B, V0), rho)
    numbers = numbers.fillna({"Km": impact.mass_factor(B, M, rho), "p_max_predicted": law})
    return table.assign(**numbers)[(B > 0) & (V0 > 0) & (numbers["duration"] > 0)]


def _run_plots(study: Study) -> Iterator[Plot]:
    table = study.table.reindex(columns=["run", "breadth", "impact_velocity"])
    plates = [rows for _, rows in groups(table.sort_values("impact_velocity"), "breadth")]
    fastest = {run: study.load(run) for run in (rows["run"].iloc[-1] for rows in plates[:3])}
    caption = "The entry of each plate's fastest drop, with the durations as blocks of its height."
    yield Plot("pressure-history", caption, partial(histories, fastest), len(fastest))
    runs = max(plates, key=lambda rows: rows["impact_velocity"].round(1).nunique())["run"]
    some = runs.iloc[np.unique(np.linspace(0, len(runs) - 1, _MOST_SERIES).round().astype(int))]
    gauged = {run: r for run in some if (r := study.load(run)).sizes.get("gauge", 0) > 1}
    if gauged:
        caption = "The pressure across one plate at the instant of the peak."
        yield Plot("pressure-distribution", caption, partial(distribution, gauged))


def plots(study: Study) -> Iterator[Plot]:
    """The figures that the study has the data for: its runs, or else the table that it fits."""
    fit = study.fit_of("impact-duration")
    if len(study.table):
        yield from _run_plots(study)
    own = _drops(study.table)
    drops = _drops(fit.table) if fit and own.empty else own
    if drops.empty:
        return
    if next(_mass_series(drops), None) is not None:
        caption = "Peak pressure against the mass factor. The lines are in proportion to it."
        yield Plot("pressure-mass", caption, partial(mass_effect, drops))
    fitted = _drops(fit.table[fit.used]) if fit and own.empty else own
    caption = "Duration against velocity. The curves are the published law."
    yield Plot("duration-velocity", caption, partial(duration_by_breadth, fitted))
    caption = "The inverse of the duration against V0/B." + (
        f" The law is fitted where {fit.where}." if fit and fit.where else ""
    )
    shown = _drops(fit.table) if fit else own
    yield Plot("impact-duration", caption, partial(duration_law, shown, fit))
    if (drops["p_max"] * drops["p_max_predicted"] > 0).any():
        caption = "Peak pressure by the published law against the measured one."
        yield Plot("predicted-measured", caption, partial(predicted_against_measured, drops))
