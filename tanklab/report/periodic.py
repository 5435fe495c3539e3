"""The panels that the pictures of steady oscillations share."""

import xarray as xr
from matplotlib.axes import Axes

from tanklab.report.style import MEASURED, label, legend, line, shade_window


def record_panel(ax: Axes, result: xr.Dataset, name: str) -> None:
    """A channel over the whole record, with its window and the fit there."""
    time, measured = result[f"{name}_time"], result[f"{name}_measured"]
    ax.plot(time, measured, label="measured", **MEASURED)
    ax.plot(time, result[f"{name}_fitted"], label="fit", color=line(1)["color"], linewidth=0.7)
    shade_window(ax, float(result["window_start"]), float(result["window_end"]))
    ax.set(xlabel=label("time"), ylabel=label(name, measured.attrs["units"]))
    ax.margins(x=0)
    legend(ax)


def residual_panel(ax: Axes, result: xr.Dataset, name: str) -> None:
    """What the fit leaves in the window."""
    measured = result[f"{name}_measured"]
    ax.plot(result[f"{name}_time"], measured - result[f"{name}_fitted"], **MEASURED)
    ax.set(xlabel=label("time"), ylabel=label("residual", measured.attrs["units"]))
    ax.margins(x=0)
