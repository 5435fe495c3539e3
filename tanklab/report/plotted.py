"""The numbers that a figure shows, read back from its axes so that the two cannot differ."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer, ErrorbarContainer

_Series = tuple[Any, dict[str, Any]]
_COLUMNS = ("x", "y", "x_lo", "x_hi", "y_lo", "y_hi", "value")


def plotted(axes: Sequence[Axes]) -> pd.DataFrame:
    """A row a point: `panel`, `series`, the axes' labels, x, y, and bars, bands or colours."""
    frames = []
    for panel, ax in enumerate(axes, 1):
        about = {"x_label": _words(ax.get_xlabel()), "y_label": _words(ax.get_ylabel())}
        for number, (artist, numbers) in enumerate(_series(ax), 1):
            text = str(artist.get_label() or "_")
            name = f"series {number}" if text.startswith("_") else _words(text)
            frames.append(pd.DataFrame({"panel": panel, "series": name} | about | numbers))
    table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    return table[[c for c in table if c not in _COLUMNS] + [c for c in _COLUMNS if c in table]]


def _words(label: str) -> str:
    """A label without its TeX."""
    parts = re.split(r"(?<!\\)\$", label)
    parts[1::2] = [re.sub(r"\\(mathrm|text|[,;!])|[\\{}]", "", part) for part in parts[1::2]]
    return "".join(parts).replace(r"\$", "$").strip()


def _series(ax: Axes) -> Iterator[_Series]:
    owned = {id(child) for container in ax.containers for child in container.get_children()}
    for container in ax.containers:
        if isinstance(container, ErrorbarContainer):
            yield container, _error_bars(container)
        elif isinstance(container, BarContainer):
            x = [bar.get_center()[0] for bar in container]
            yield container, {"x": x, "y": [bar.get_height() for bar in container]}
    for line in ax.lines:
        if id(line) not in owned:
            x, y = np.reshape(line.get_xydata(), (-1, 2)).T
            in_x, in_y = line.get_transform().contains_branch_seperately(ax.transData)
            yield line, {"x": np.where(in_x, x, np.nan), "y": np.where(in_y, y, np.nan)}
    for collection in ax.collections:
        if isinstance(collection, QuadMesh):
            yield collection, _mesh(collection)
        elif isinstance(collection, PolyCollection) and collection.get_paths():
            yield collection, _band(collection)
        elif isinstance(collection, PathCollection):
            x, y = np.asarray(collection.get_offsets(), float).T
            yield collection, {"x": x, "y": y}


def _error_bars(container: ErrorbarContainer) -> dict[str, Any]:
    line, _, bars = container.lines
    numbers = dict(zip("xy", np.reshape(line.get_xydata(), (-1, 2)).T, strict=True)) if line else {}
    sides = [side for side, has in enumerate((container.has_xerr, container.has_yerr)) if has]
    for side, collection in zip(sides, bars, strict=True):
        ends = np.array([path.vertices for path in collection.get_paths()]).reshape(-1, 2, 2)[
            ..., side
        ]
        numbers |= {f"{'xy'[side]}_lo": ends[:, 0], f"{'xy'[side]}_hi": ends[:, 1]}
    return numbers


def _band(collection: PolyCollection) -> dict[str, Any]:
    along, across = "yx" if getattr(collection, "t_direction", "x") == "y" else "xy"
    corners = np.vstack([path.vertices for path in collection.get_paths()])
    edges = pd.DataFrame(corners, columns=["x", "y"]).groupby(along)[across].agg(["min", "max"])
    lo, hi = edges.to_numpy().T
    return {along: edges.index.to_numpy(), f"{across}_lo": lo, f"{across}_hi": hi}


def _mesh(mesh: QuadMesh) -> dict[str, Any]:
    at, values = (
        np.asarray(mesh.get_coordinates()),
        np.ma.masked_array(mesh.get_array()).filled(np.nan),
    )
    if at[..., 0].size != values.size:
        at = (at[1:, 1:] + at[:-1, :-1]) / 2
    return {"x": at[..., 0].ravel(), "y": at[..., 1].ravel(), "value": values.ravel()}
