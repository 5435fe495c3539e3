"""Figures of `waves`."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from tanklab.report.periodic import record_panel, residual_panel
from tanklab.report.scatter import against, points
from tanklab.report.study import Study
from tanklab.report.style import Plot, label, legend, line, marker, one_axes, several_axes, styled

PANELS = 5
HEADLINE = (
    "period",
    "height",
    "crest",
    "wavelength",
    "u_crest",
    "incident_amplitude",
    "reflection",
)
EQUATIONS = (
    "Height, crest and asymmetry are those of the first gauge's phase average, about its mean.",
    "The kinematics are linear with Wheeler stretching, those of a steady wave (Rienecker and "
    "Fenton), or Dean's stream function fitted to the profile; each run's notes say which.",
    "With positions, c = a_i exp(−ikx) + a_r exp(ikx) is fitted to the gauges' first harmonics by "
    "least squares, and the reflection is |a_r/a_i|.",
)


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Record and residual, mean profile, velocity under the crest, and the gauges or the waves."""
    record, residual, mean, flow, last = axes = several_axes(axes, PANELS)
    record_panel(record, result, "elevation")
    residual_panel(residual, result, "elevation")
    profile(result, mean)
    if "u_under_crest" in result:
        velocity(result, flow)
    else:
        flow.set_axis_off()
    (envelope if "envelope" in result else single_waves)(result, last)
    return axes


@styled
def profile(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The phase average beside the surface of the theory that gave the kinematics."""
    ax, degrees = one_axes(ax), np.degrees(result["phase"])
    if "profile" in result:
        ax.plot(degrees, result["profile"], label="phase average", **line(0))
    if "theory_profile" in result:
        ax.plot(degrees, result["theory_profile"], label=_theory(result), **line(1))
    ax.set(xlabel="phase after the crest [deg]", ylabel="elevation [m]", xlim=(-180, 180))
    legend(ax)
    return ax


@styled
def velocity(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The horizontal velocity from the bed to the crest."""
    ax = one_axes(ax)
    ax.plot(result["u_under_crest"], result["z"], label=_theory(result), **line(1))
    ax.set(xlabel="horizontal velocity under the crest [m/s]", ylabel="$z$ [m]")
    ax.set_xlim(left=min(0.0, float(result["u_under_crest"].min())))
    legend(ax)
    return ax


@styled
def envelope(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The first harmonic along the flume: at the gauges, and as the two waves give it."""
    ax = one_axes(ax)
    ax.plot(result["gauge_position"], result["gauge_A1"], label="gauges", **marker(0))
    ax.plot(result["x"], result["envelope"], label="incident and reflected", **line(1))
    ax.set(xlabel=label("position"), ylabel=label("A1", "m"))
    ax.set_ylim(0, 1.2 * max(result["envelope"].values.max(), result["gauge_A1"].values.max()))
    legend(ax)
    return ax


@styled
def single_waves(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The height and the crest of each wave between zero crossings."""
    ax = one_axes(ax)
    for index, name in enumerate(("height", "crest")):
        ax.plot(result["wave_time"], result[f"wave_{name}"], label=name, **marker(index))
    ax.set(xlabel=label("time"), ylabel="single waves [m]")
    ax.set_ylim(0, 1.2 * result["wave_height"].values.max(initial=float(result["height"])))
    legend(ax)
    return ax


@styled
def crest_share(table: pd.DataFrame, by: str | None = None, ax: Axes | None = None) -> Axes:
    """The crest over the height, against the Ursell number."""
    ax, ratio = one_axes(ax), table["crest"] / table["height"]
    points(ax, table.assign(crest_share=ratio), "ursell", "crest_share", by)
    ax.axhline(0.5, color="#777777", linewidth=0.6, label="linear theory")
    ax.set(xscale="log", ylabel=r"$\eta_c/H$")
    legend(ax)
    return ax


def _theory(result: xr.Dataset) -> str:
    if "stream_order" not in result:
        return "linear, stretched"
    return f"stream function of order {int(result['stream_order'])}"


def plots(study: Study) -> Iterator[Plot]:
    """The figures that the table has the columns for."""
    table = study.table
    by = next((n for n in ("series", "depth") if n in table and table[n].nunique() > 1), None)
    for name, caption in (
        ("height", "Height at the first gauge against the period."),
        ("reflection", "Reflection coefficient at the fundamental against the period."),
    ):
        if name in table:
            yield Plot(f"{name}-period", caption, partial(against, table, "period", name, by))
    if "ursell" not in table:
        return
    caption = "The crest's share of the height against the Ursell number."
    yield Plot("crest-ursell", caption, partial(crest_share, table, by))
    run = table.sort_values("breaking_ratio", ascending=False)["run"].iloc[0]
    which, result = f"of the run nearest to breaking, {run}.", study.load(run)
    yield Plot("wave-profile", f"The phase average {which}", partial(profile, result))
    yield Plot("wave-velocity", f"Velocity under the crest {which}", partial(velocity, result))
