"""Figures of `drop`, after Okada and Sumi's."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fitting.fit import Fit
from tanklab.report.study import Study
from tanklab.report.style import Plot, legend, line, one_axes, points, styled


@styled
def duration_law(fit: Fit, ax: Axes | None = None) -> Axes:
    """1/dt against V0/B by study, with the refitted and the published law."""
    ax, table = one_axes(ax), fit.table
    table = table.assign(x=table["impact_velocity"] / table["breadth"], y=1 / table["duration"])
    points(ax, table, "x", "y", "source")
    x = np.geomspace(table["x"].min(), table["x"].max())
    for index, text in enumerate(("refitted", "published")):
        law = fit.predict({"impact_velocity": x, "breadth": 1.0}, published=bool(index))
        ax.plot(x, law, label=text, **line(index))
    ax.set(xscale="log", yscale="log", xlabel="$V_0/B$ [1/s]", ylabel=r"$1/\Delta t$ [1/s]")
    legend(ax)
    return ax


def plots(study: Study) -> Iterator[Plot]:
    """The figures that the study has the data for."""
    if fit := study.fit_of("impact-duration"):
        yield Plot("impact-duration", "Impact duration by study.", partial(duration_law, fit))
