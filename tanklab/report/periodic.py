"""The panels that the pictures of steady oscillations share."""

import numpy as np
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
    """What the fit leaves in the window. Spikes run off the scale."""
    measured = result[f"{name}_measured"]
    residual = (measured - result[f"{name}_fitted"]).to_numpy()
    ax.plot(result[f"{name}_time"], residual, label="residual", **MEASURED)
    usual = 3 * np.nanquantile(abs(residual), 0.98)
    if 0 < usual < np.nanmax(abs(residual)):
        ax.set_ylim(-usual, usual)
    ax.set(xlabel=label("time"), ylabel=label("residual", measured.attrs["units"]))
    ax.margins(x=0)
