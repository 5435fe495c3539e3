"""Figures of `pile`, after those of Takikawa and others."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from tanklab.report.periodic import record_panel, residual_panel
from tanklab.report.scatter import groups, points
from tanklab.report.study import Study
from tanklab.report.style import (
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

PANELS = 4
HEADLINE = ("period", "height", "KC", "Cm", "Cd", "force_max", "Cs", "curling_factor")
EQUATIONS = (
    "dF = ρ Cm (π D²/4) ∂u/∂t dz + ½ ρ Cd D u|u| dz, fitted by least squares in time, with u from "
    "the gauge's phase average. KC = u T/D and Re = u D/ν, with the highest u at the mean level.",
    "An impact is what stands above that force. Cs is its highest force per height over ½ ρ D C², "
    "and λ η_c the height that it would have if it were that strong throughout.",
    "The model has Morison's force up to η_c (1 − λ), and above that X (π/2) ρ C² D (1 − t/τ) for "
    "τ = D/2C. X = X_max before the paper's correction, and X_max (1 − t/τ) after it.",
)
MOST_CASES = 6
_ROUTES = {"profile": "measured profile", "design": "design profile"}
_STAGES = {"": "before the correction", "_corrected": "after the correction"}


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Surface and force with their window, the residual, and the impact or the mean cycle."""
    surface, force, residual, last = axes = several_axes(axes, PANELS)
    record_panel(surface, result, "elevation")
    record_panel(force, result, "force")
    residual_panel(residual, result, "force")
    if "route_measured" in result:
        force_in_time(result, last)
    else:
        mean_cycle(result, last)
    return axes


@styled
def mean_cycle(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The force that gave Cm and Cd, without any impact, beside Morison's two terms."""
    ax, degrees = one_axes(ax), np.degrees(result["phase"])
    inertia, drag = result["inertia_force"], result["drag_force"]
    curves = {"mean cycle": result["mean_force"], "Morison": inertia + drag}
    for index, (text, force) in enumerate((curves | {"inertia": inertia, "drag": drag}).items()):
        ax.plot(degrees, force, label=text, **line(index))
    ax.set(xlabel="phase after the crest [deg]", ylabel="force [N]", xlim=(-180, 180))
    legend(ax)
    return ax


@styled
def force_in_time(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The total force about the impact: measured, and by each route with both forms of X."""
    ax, ms = one_axes(ax), 1e3 * result["route_time"]
    ax.plot(ms, result["route_measured"].sum("ring"), label="measured", **line(0))
    for index, (route, text) in enumerate(_routes(result), 1):
        for stage, dashes, ending in (("", ":", ""), ("_corrected", "--", ", corrected")):
            look: Any = line(index) | {"ls": dashes, "lw": 1.5 / index}
            ax.plot(ms, result[f"route_{route}{stage}"].sum("ring"), label=text + ending, **look)
    ax.set(xlabel="time after the onset [ms]", ylabel="force [N]")
    ax.margins(x=0)
    legend(ax)
    return ax


def _routes(result: xr.Dataset) -> list[tuple[str, str]]:
    return [(route, text) for route, text in _ROUTES.items() if f"route_{route}" in result]


def _line_force(result: xr.Dataset, route: str) -> xr.DataArray:
    """A route's force per height, with the rings in rising order."""
    return (result[f"route_{route}"] / result["ring_height"]).sortby(result["ring_level"])


@styled
def distribution(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The three routes ring by ring, as means over Goda's duration, before and after correction."""
    axes, levels = several_axes(axes, 2), np.sort(result["ring_level"])
    during = slice(0, -float(result["route_time"][0]))

    def mean(route: str) -> xr.DataArray:
        force = _line_force(result, route).sel(route_time=during)
        return force.integrate("route_time") / float(force["route_time"][-1])

    for ax, (stage, title) in zip(axes, _STAGES.items(), strict=True):
        ax.plot(mean("measured"), levels, label="measured", zorder=3, **marker(0))
        for index, (route, text) in enumerate(_routes(result), 1):
            look: Any = marker(index) | line(index) | {"mfc": "none"}
            ax.plot(mean(route + stage), levels, label=text, **look)
        ax.set(xlabel=f"mean force per height [N/m], {title}", ylabel=label("level"))
    axes[1].set_xlim(axes[0].get_xlim())
    legend(axes[0])
    return axes


def _maps(result: xr.Dataset) -> dict[str, str]:
    return {"measured": "measured"} | {
        route + stage: f"{text}, {title}"
        for stage, title in _STAGES.items()
        for route, text in _routes(result)
    }


@styled
def height_time(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The force per height in level and time, a panel a route, on one scale."""
    maps = _maps(result)
    axes, order = several_axes(axes, len(maps)), np.argsort(result["ring_level"].to_numpy())
    middle, half = (
        result["ring_level"].to_numpy()[order],
        result["ring_height"].to_numpy()[order] / 2,
    )
    z = np.maximum.accumulate(np.ravel([middle - half, middle + half], "F"))
    shown = {route: _line_force(result, route)[:, ::2] for route in maps}
    ms = 1e3 * shown["measured"]["route_time"].to_numpy()
    t = np.append(ms, 2 * ms[-1] - ms[-2])
    most = max(float(abs(force).max()) for force in shown.values())
    look: Any = {"cmap": "magma_r", "vmin": 0, "vmax": most, "rasterized": True}
    for ax, (route, text) in zip(axes, maps.items(), strict=True):
        cells = np.full((z.size - 1, ms.size), np.nan)  # with a row for the gap above each ring
        cells[::2] = shown[route]
        mesh = ax.pcolormesh(t, z, cells, label=text, **look)
        ax.set(ylabel=label("level"), title=text)
    axes[-1].set_xlabel("time after the onset [ms]")
    axes[0].figure.colorbar(mesh, ax=axes[-1], location="bottom", label="force per height [N/m]")
    return axes


@styled
def against_kc(table: pd.DataFrame, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Cm and Cd against KC, a series a period."""
    axes = several_axes(axes, 2)
    for ax, name in zip(axes, ("Cm", "Cd"), strict=True):
        points(ax, table, "KC", name, "period" if table["period"].round(2).nunique() <= 8 else None)
    legend(axes[0])
    return axes


@styled
def by_ring(results: dict[str, xr.Dataset], axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Cm and Cd at each level, with two standard uncertainties, a series a run."""
    axes = several_axes(axes, 2)
    for ax, name in zip(axes, ("Cm", "Cd"), strict=True):
        for index, (run, result) in enumerate(results.items()):
            bars: Any = {"xerr": 2 * result[f"ring_{name}_u"].fillna(0), "elinewidth": 0.6}
            x, z = result[f"ring_{name}"], result["ring_level"]
            ax.errorbar(x, z, label=literal(run), **bars, **marker(index))
        ax.set(xlabel=label(name), ylabel=label("level"))
    legend(axes[0])
    return axes


def _cases(study: Study, table: pd.DataFrame) -> dict[str, xr.Dataset]:
    """The first run of each period and depth; of the first few, if there are many."""
    firsts = [rows.index[0] for _, rows in groups(table, ["period", "depth"])] if len(table) else []
    return {run: study.load(run) for run in table.loc[sorted(firsts)[:MOST_CASES], "run"]}


def plots(study: Study) -> Iterator[Plot]:
    """The coefficients, and for breakers the paper's comparison."""
    table = study.table
    if "Cm" not in table:
        return
    caption = "Inertia and drag coefficients against KC."
    yield Plot("Cm-Cd-KC", caption, partial(against_kc, table), 2)
    breakers = _cases(study, table[table["breakers"] > 0])
    others = _cases(study, table[table["breakers"] == 0])
    if ringed := {run: r for run, r in (breakers | others).items() if r.sizes.get("ring", 0) > 1}:
        caption = "Cm and Cd ring by ring, with two standard uncertainties; struck rings have none."
        yield Plot("Cm-Cd-rings", caption, partial(by_ring, ringed), 2)
    for run, result in breakers.items():
        caption = f"Run {run}: the total force about the impact, as a mean over the breakers."
        yield Plot(f"impact-{run}", caption, partial(force_in_time, result))
        if run not in ringed:
            continue
        caption = (
            f"Run {run}: the force on each ring by the paper's three routes, as a mean over the "
            "impact's duration D/2C, before (above) and after (below) its correction."
        )
        yield Plot(f"distribution-{run}", caption, partial(distribution, result), 2)
        caption = f"Run {run}: the force per height in level and time, by each route."
        yield Plot(f"height-time-{run}", caption, partial(height_time, result), len(_maps(result)))
