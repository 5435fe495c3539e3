"""Figures of any fit."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from fitting.fit import Fit
from fitting.formula import evaluate
from tanklab.report.style import Plot, marker, one_axes, styled


@styled
def parity(fit: Fit, ax: Axes | None = None) -> Axes:
    """The fitted against the measured response."""
    ax, rows = one_axes(ax), fit.table[fit.used]
    measured = evaluate(fit.law.formula.split("=")[0], rows)
    ax.plot(measured, fit.predict(rows), label="runs", **marker(0))
    ax.set(xlabel="measured", ylabel="fitted")
    return ax


def plots(fit: Fit) -> Iterator[Plot]:
    """The figures of one fit."""
    yield Plot(f"fit-{fit.law.name}-parity", "Fitted against measured.", partial(parity, fit))
