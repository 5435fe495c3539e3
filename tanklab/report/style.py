"""One style for all figures: a journal column wide, and legible in greyscale and to any eye."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from string import ascii_uppercase
from typing import Any, ParamSpec, TypeVar
from unicodedata import east_asian_width

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from reduction.errors import SettingsError
from reduction.registry import registry
from tanklab.report.fonts import USUAL_FONT, choose_fonts

COLUMN_WIDTH = 3.4  # inches
# Okabe and Ito's colours. Every series also differs in marker and in dashes.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777")
MARKERS = "os^DvP<X>hp*d"
DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (1, 3)))
MEASURED: dict[str, Any] = {"color": "#8a8a8a", "linewidth": 0.6}
BAND: dict[str, Any] = {"color": COLOURS[1], "alpha": 0.2, "linewidth": 0}

_LEGEND_POINTS = 8
_HANDLE, _PAD, _GAP = 1.8, 0.4, 1.0  # of a legend, in font sizes
_BROAD = f"{ascii_uppercase}mw%="
_RC: Any = {
    "font.family": [USUAL_FONT, "DejaVu Sans"],
    "font.size": 9,
    "mathtext.fontset": "stix",
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-5, 7),
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "legend.fontsize": _LEGEND_POINTS,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "tanklab",
    "text.usetex": False,
}

_Arguments = ParamSpec("_Arguments")
_Drawn = TypeVar("_Drawn")


@dataclass(frozen=True)
class Plot:
    """One figure of a report. `draw` gets an Axes, or a list of them if there are more `panels`.

    A `wide` one spans both of a journal's columns.
    """

    name: str
    caption: str
    draw: Callable[[Any], Any]
    panels: int = 1
    wide: bool = False


@contextmanager
def style() -> Iterator[None]:
    """The style, for the length of a block; the user's own matplotlib settings stay as they are."""
    with mpl.rc_context(_RC):
        yield


def styled(draw: Callable[_Arguments, _Drawn]) -> Callable[_Arguments, _Drawn]:
    """Make a figure function draw in the style. Put it on every public one."""

    @wraps(draw)
    def in_style(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Drawn:
        with style():
            drawn = draw(*args, **kwargs)
        for ax in drawn if isinstance(drawn, list) else [drawn]:
            if isinstance(ax, Axes):
                for part in filter(None, (ax.get_legend(), ax.xaxis.label, ax.yaxis.label)):
                    choose_fonts(part)
        return drawn

    return in_style


def one_axes(ax: Axes | None) -> Axes:
    """The axes given, or those of a new pyplot figure."""
    return several_axes(ax, 1)[0]


def several_axes(axes: Axes | Sequence[Axes] | None, panels: int) -> list[Axes]:
    """The axes given, or a column of them in a new pyplot figure."""
    if axes is not None:
        given = list(np.ravel(np.asarray(axes, object)))
        if len(given) != panels:
            raise SettingsError(f"this figure needs {panels} axes, and got {len(given)}")
        return given
    import matplotlib.pyplot as plt

    size = (COLUMN_WIDTH, 2.9) if panels == 1 else (2 * COLUMN_WIDTH, 1.7 * panels)
    return list(plt.subplots(panels, figsize=size, layout="constrained", squeeze=False)[1][:, 0])


def marker(index: int) -> dict[str, Any]:
    """The look of the points of series `index`."""
    colour = COLOURS[index % len(COLOURS)]
    face = "none" if index % 2 else colour
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)], "mfc": face, "ls": "none"}


def line(index: int) -> dict[str, Any]:
    """The look of the curve of series `index`."""
    return {"color": COLOURS[index % len(COLOURS)], "ls": DASHES[index % len(DASHES)]}


def literal(text: object) -> str:
    """A user's text, made safe from matplotlib's mathematics and its hiding of '_' labels."""
    safe = str(text).replace("$", r"\$")
    return f" {safe}" if safe.startswith("_") else safe


def symbol(name: str) -> str:
    """The registry's symbol for a quantity; any other name as plain text."""
    return f"${registry()[name].symbol}$" if name in registry() else literal(name)


def unit_text(unit: str | None) -> str:
    """A unit for display; nothing for a pure number."""
    return "" if unit in (None, "1") else str(unit).replace("^2", "²").replace("^3", "³")


def label(name: str, unit: str | None = None) -> str:
    """An axis label: symbol and unit. Give `unit` where it follows a channel or is not SI."""
    shown = unit_text(registry()[name].unit if unit is None and name in registry() else unit)
    return f"{symbol(name)} [{literal(shown)}]" if shown else symbol(name)


def legend(ax: Axes) -> None:
    """Put the legend above the axes, where it covers no data. Call it last."""
    labels = ax.get_legend_handles_labels()[1]
    if not labels:
        return
    widths = [_points(text) + (_HANDLE + _PAD + _GAP) * _LEGEND_POINTS for text in labels]
    room = 72 * ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi + 15

    def fits(count: int) -> bool:
        return sum(column.max() for column in np.array_split(widths, count)) <= room

    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(filter(fits, range(1, min(len(labels), 12) + 1)), default=1),
        handlelength=_HANDLE,
        borderaxespad=0.2,
        borderpad=0.1,
        columnspacing=_GAP,
        handletextpad=_PAD,
        labelspacing=0.25,
    )


def _points(label: str) -> float:
    """About how wide a label is in a legend; a Japanese letter counts as two."""
    bare = re.sub(r"\\mathrm|[$\\{}_^]", "", re.sub(r"\\(?!mathrm)[A-Za-z]+", "x", label))
    sizes = (
        1.0
        if east_asian_width(c) in "WF"
        else 0.3
        if c in " .,ijlt/()"
        else 0.7
        if c in _BROAD
        else 0.5
        for c in bare
    )
    return _LEGEND_POINTS * sum(sizes)


def shade_window(ax: Axes, start: float, end: float, text: str | None = "window") -> None:
    """Shade the stretch of time that a result rests on."""
    ax.axvspan(start, end, color=COLOURS[5], alpha=0.15, linewidth=0, label=text)


def mark_simulated(ax: Axes) -> None:
    """Say beside the axes that the data are simulated."""
    look: Any = {"rotation": 270, "va": "center", "color": COLOURS[2], "fontsize": 8}
    ax.annotate("simulated data", (1, 0.5), (3, 0), "axes fraction", "offset points", **look)
