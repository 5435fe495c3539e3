"""The picture of a recording: each channel against time, in the file's own units."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reduction.errors import OutputError
from reduction.signals.signal import thin
from tanklab.files import replacing
from tanklab.report.fonts import choose_fonts
from tanklab.report.style import COLUMN_WIDTH, line, literal, style, styled, unit_text

MOST_CHANNELS = 48
_ROWS = 12
_FORMATS = ("png", "pdf", "svg")


@styled
def traces(recording: xr.Dataset, axes: Sequence[Axes]) -> Sequence[Axes]:
    """Draw a channel on each of the axes, for as many as there are."""
    for name, ax in zip(recording.data_vars, axes, strict=False):
        channel = recording[name]
        values, timed = np.asarray(channel.values, float), channel.dims[0] in recording.coords
        shown = thin(values).clip(max=values.size - 1) if values.size else np.zeros(0, int)
        along = channel[channel.dims[0]].values[shown] + (0 if timed else 1)
        ax.plot(along, values[shown], label=literal(name), linewidth=0.6, color=line(1)["color"])
        unit = unit_text(channel.attrs.get("units") or None)
        ax.set_title(literal(f"{name} [{unit}]" if unit else name), loc="right", pad=2)
        ax.set_xlabel("time [s]" if timed else "sample")
        ax.margins(x=0)
    return axes


def save_recording(recording: xr.Dataset, path: Path, source: Path) -> None:
    """Save the picture of the recording that was read from `source`."""
    ending = path.suffix.lower().lstrip(".")
    if ending not in _FORMATS:
        raise OutputError(f"{path}: a picture's name must end in .png, .pdf or .svg")
    count = min(len(recording), MOST_CHANNELS)
    across = -(-count // _ROWS)
    down = -(-count // across)
    size = COLUMN_WIDTH * max(2.2, 1.3 * across), 0.8 + 0.9 * down
    with style(), warnings.catch_warnings(action="ignore"), replacing(path) as scratch:
        figure = Figure(size, layout="constrained")
        axes = [
            figure.add_subplot(down, across, 1 + i % down * across + i // down)
            for i in range(count)
        ]
        traces(recording, axes)
        for index, (ax, below) in enumerate(pairwise(axes), 1):
            if index % down and (ax.get_xlim(), ax.get_xlabel()) == (
                below.get_xlim(),
                below.get_xlabel(),
            ):
                ax.set_xlabel("")
                ax.tick_params(labelbottom=False)
        more = f" (the first {count} of {len(recording)} channels)" * (count < len(recording))
        figure.suptitle(literal(source.name + more))
        choose_fonts(figure)
        figure.savefig(scratch, format=ending, dpi=130)
