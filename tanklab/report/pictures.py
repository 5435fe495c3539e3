"""Draw figures off screen and save them."""

from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from tanklab.files import replacing
from tanklab.report import kind_module
from tanklab.report.style import COLUMN_WIDTH, Plot, mark_simulated, style


def save_plot(plot: Plot, folder: Path, *, simulated: bool = False) -> None:
    """Save one figure under its name."""
    with style():
        figure = Figure((COLUMN_WIDTH, 1 + 2 * plot.panels), layout="constrained")
        axes = list(figure.subplots(plot.panels, squeeze=False)[:, 0])
        plot.draw(axes if plot.panels > 1 else axes[0])
        if simulated:
            mark_simulated(axes[0])
        with replacing(folder / f"{plot.name}.png") as scratch:
            figure.savefig(scratch, format="png", dpi=200)


def save_diagnostic(result: xr.Dataset, path: Path) -> None:
    """Save the picture of one run as a PNG."""
    module = kind_module(result.attrs["kind"])
    with style(), replacing(path) as scratch:
        figure = Figure((2 * COLUMN_WIDTH, 1.7 * module.PANELS), layout="constrained")
        module.diagnostic(result, list(figure.subplots(module.PANELS, squeeze=False)[:, 0]))
        figure.savefig(scratch, format="png", dpi=130)
