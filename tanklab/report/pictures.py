"""Draw figures off screen and save them."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib as mpl
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tanklab.files import replacing, safe_name
from tanklab.report import kind_module
from tanklab.report.fonts import fonts_of_axes
from tanklab.report.plotted import plotted
from tanklab.report.sheets import csv_bytes
from tanklab.report.style import COLUMN_WIDTH, Plot, mark_simulated, style

PRINT_DPI, SCREEN_DPI = 300, 110
# Without dates, the same data give the same bytes.
_METADATA: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)  # fonts' own dates


@dataclass(frozen=True)
class Rendered:
    """A figure's files by their ending, and whether a font was wanting."""

    files: dict[str, bytes]
    lacks_font: bool


def render_plot(plot: Plot, *, simulated: bool = False) -> Rendered:
    """One figure as PDF, SVG and PNG, with a CSV of what it plots."""
    with _drawn(plot, PRINT_DPI, simulated) as (figure, axes, fonts):
        files = {"csv": csv_bytes(plotted(axes))}
        for ending, metadata in _METADATA.items():
            figure.savefig(stream := io.BytesIO(), format=ending, metadata=metadata, dpi=PRINT_DPI)
            files[ending] = stream.getvalue()
    return Rendered(files, None in fonts)


def diagnostic_plot(result: xr.Dataset, name: str = "", caption: str = "") -> Plot:
    """The picture of one run, as a figure."""
    module = kind_module(result.attrs["kind"])
    return Plot(name, caption, partial(module.diagnostic, result), module.PANELS, wide=True)


def render_diagnostic(result: xr.Dataset, *, simulated: bool = False) -> Rendered:
    """The picture of one run, as a PNG of few colours, which is small enough to embed."""
    simulated = simulated or bool(result.attrs.get("simulated"))
    with _drawn(diagnostic_plot(result), SCREEN_DPI, simulated) as (figure, _, fonts):
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        image = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    few = image.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
    few.save(stream := io.BytesIO(), "png")
    return Rendered({"png": stream.getvalue()}, None in fonts)


@contextmanager
def _drawn(
    plot: Plot, dpi: int, simulated: bool
) -> Iterator[tuple[Figure, list[Axes], set[str | None]]]:
    """The figure laid out once for all formats, and made taller by its legends."""
    size = COLUMN_WIDTH, 0.7 + 1.8 * plot.panels
    if plot.wide:
        size = 2.1 * COLUMN_WIDTH, 1.5 * plot.panels
    with style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(size, dpi, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        axes = list(figure.subplots(plot.panels, squeeze=False)[:, 0])
        plot.draw(axes if plot.panels > 1 else axes[0])
        if simulated:
            mark_simulated(axes[0])
        fonts = fonts_of_axes(axes)
        if any(font and not font.lower().endswith(".ttf") for font in fonts):
            mpl.rcParams["pdf.fonttype"] = 3  # only TrueType can be embedded as it is
        legends = filter(None, (ax.get_legend() for ax in axes))
        extra = sum(legend.get_window_extent(canvas.get_renderer()).height for legend in legends)
        figure.set_figheight(size[1] + extra / dpi)
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        yield figure, axes, fonts


def save_plot(plot: Plot, folder: Path, *, simulated: bool = False) -> Rendered:
    """Save one figure under its name."""
    rendered = render_plot(plot, simulated=simulated)
    for ending, content in rendered.files.items():
        _write(folder / f"{safe_name(plot.name)}.{ending}", content)
    return rendered


def save_diagnostic(result: xr.Dataset, path: Path) -> Rendered:
    """Save the picture of one run."""
    rendered = render_diagnostic(result)
    _write(path, rendered.files["png"])
    return rendered


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)
