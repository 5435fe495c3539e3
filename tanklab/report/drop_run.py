"""The panels that show single drops."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from tanklab.report.style import (
    COLOURS,
    MEASURED,
    label,
    legend,
    line,
    literal,
    marker,
    one_axes,
    shade_window,
    styled,
    symbol,
)

# By a trace's unit: the name of its peak, and the label and the factor that it is drawn with.
_SHOWN = {
    "Pa": ("p_max", "$p$ [kPa]", 1e-3),
    "N": ("force_max", "$F$ [N]", 1.0),
    "m/s^2": ("acceleration_max", "$a$ [m/s²]", 1.0),
}
_SINCE_PEAK = "time after the peak [ms]"


def record_panel(ax: Axes, result: xr.Dataset) -> None:
    """The whole record, with the peak that was taken as the entry's."""
    peak, text, factor = _SHOWN[result["record"].attrs["units"]]
    ax.plot(result["record_time"], factor * result["record"], **MEASURED)
    ax.plot(result["t_peak"], factor * result[peak], label="entry", **marker(2))
    ax.set(xlabel=label("time"), ylabel=text)
    legend(ax)


def pulse_panel(ax: Axes, result: xr.Dataset) -> None:
    """The entry, with each duration as a block as high as the peak."""
    peak, text, factor = _SHOWN[result["pulse"].attrs["units"]]
    height, t_peak = factor * float(result[peak]), float(result["t_peak"])
    time = 1e3 * (result["pulse_time"] - t_peak)
    dots = "." if time.size < 120 else ""
    ax.plot(time, factor * result["pulse"], marker=dots, label="measured", color=COLOURS[0], lw=0.7)
    window = (1e3 * (float(result[f"window_{end}"]) - t_peak) for end in ("start", "end"))
    shade_window(ax, next(window), next(window), "impulse")
    for index, name in enumerate(("duration", "duration_predicted"), 1):
        if name in result:
            edges = 500 * float(result[name]) * np.array([-1, -1, 1, 1])
            ax.plot(edges, [0, height, height, 0], label=symbol(name), **line(index))
    ax.set(xlabel=_SINCE_PEAK, ylabel=text)


def impulse_panel(ax: Axes, result: xr.Dataset) -> None:
    """The running integral of the entry, and the value that was taken from it."""
    from scipy.integrate import cumulative_trapezoid

    time, t_peak = result["pulse_time"].to_numpy(), float(result["t_peak"])
    area = cumulative_trapezoid(result["pulse"], time, initial=0)
    area -= np.interp(result["window_start"], time, area)
    ax.plot(1e3 * (time - t_peak), area, **line(0))
    ax.plot(1e3 * (result["window_end"] - t_peak), result["impulse"], **marker(2))
    ax.set(xlabel=_SINCE_PEAK, ylabel=label("impulse", result["impulse"].attrs["units"]))


@styled
def distribution(results: Mapping[str, xr.Dataset], ax: Axes | None = None) -> Axes:
    """Each named run's pressures at the instant of its peak, by position or else by gauge."""
    ax, placed = one_axes(ax), all("gauge_position" in result for result in results.values())
    for index, (name, result) in enumerate(results.items()):
        row = result[["gauge_p_at_peak", *["gauge_position"] * placed]]
        row = row.sortby(x := "gauge_position" if placed else "gauge")
        text = literal(name)
        if name and "impact_velocity" in result:
            text = f"$V_0$ = {float(result['impact_velocity']):.3g} m/s"
        look = marker(index) | line(index)
        ax.plot(row[x], 1e-3 * row["gauge_p_at_peak"], label=text or None, lw=0.6, **look)
    if not placed:
        ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="from the centre [m]" if placed else "gauge", ylabel=label("p_at_peak", "kPa"))
    ax.set_ylim(min(0, ax.get_ylim()[0]), 1.05 * ax.get_ylim()[1])
    legend(ax)
    return ax
