"""A least-squares problem on plain arrays, evaluated for many sets of constants at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fitting.formula import differentiate
from fitting.syntax import Node
from reduction.arrays import Array

PRECISION = 1e-10  # scatter below this share of the response is rounding


def on_scale(
    model: Node, values: Mapping[str, Any], free: Sequence[str], log: bool
) -> tuple[Array, list[Any]]:
    """The model on the scale of the residuals, and its derivative by each free constant."""
    with np.errstate(all="ignore"):
        value, slopes = differentiate(model, values, free)
        columns = [slopes.get(name, 0.0) for name in free]
        return (np.log(value), [c / value for c in columns]) if log else (value, columns)


@dataclass(frozen=True)
class Problem:
    """Find the `free` constants that make the sum of loss((y - model) / sigma) least.

    `y` is on the scale of the residuals, and `held` has the values of the other constants. The
    loss is the square, or Cauchy's if its `knee` is finite. `theta`, the free constants' values,
    may have leading axes; they are kept in the results.
    """

    model: Node
    columns: Mapping[str, Array]
    y: Array
    sigma: Array
    log: bool
    free: tuple[str, ...]
    held: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]
    knee: float = math.inf

    @property
    def dof(self) -> int:
        return self.y.size - len(self.free)

    @property
    def limits(self) -> Array:
        """The lower and the upper bounds, as two rows."""
        return np.array([self.bounds[name] for name in self.free]).reshape(-1, 2).T

    @property
    def rounding(self) -> float:
        """The least scatter of the residuals that means anything."""
        size = 1.0 if self.log else np.abs(self.y).max() or 1.0
        return PRECISION * float(size / self.sigma.mean())

    def residuals(self, theta: Array) -> Array:
        """(y - model) / sigma, with a last axis of rows."""
        value = on_scale(self.model, self._values(theta), (), self.log)[0]
        return np.broadcast_to((self.y - value) / self.sigma, (*theta.shape[:-1], self.y.size))

    def linearised(self, theta: Array) -> tuple[Array, Array]:
        """The residuals, and the Jacobian of model / sigma with axes (..., constant, row)."""
        value, slopes = on_scale(self.model, self._values(theta), self.free, self.log)
        jacobian = np.empty((*theta.shape, self.y.size))
        for index, slope in enumerate(slopes):
            np.divide(slope, self.sigma, out=jacobian[..., index, :])
        jacobian[~np.isfinite(jacobian)] = 0  # as at the root of a power of zero
        shape = (*theta.shape[:-1], self.y.size)
        return np.broadcast_to((self.y - value) / self.sigma, shape), jacobian

    def loss(self, residuals: Array) -> Array:
        """Each row's part of the cost."""
        if math.isinf(self.knee):
            return residuals**2
        return self.knee**2 * np.log1p((residuals / self.knee) ** 2)

    def pull(self, residuals: Array) -> Array:
        """The weight that the loss leaves each row: 1 for squares."""
        return 1 / (1 + (residuals / self.knee) ** 2)

    def holding(self, values: Mapping[str, float]) -> Self:
        """The same problem with more constants held."""
        free = tuple(name for name in self.free if name not in values)
        return replace(self, free=free, held={**self.held, **values})

    def taking(self, rows: Array) -> Self:
        """The same problem on some of its rows."""
        columns = {name: values[rows] for name, values in self.columns.items()}
        return replace(self, columns=columns, y=self.y[rows], sigma=self.sigma[rows])

    def _values(self, theta: Array) -> dict[str, Any]:
        free = {name: theta[..., index, None] for index, name in enumerate(self.free)}
        return {**self.columns, **self.held, **free}


def unit_rows(jacobian: Array) -> tuple[Array, Array]:
    """The Jacobian with each constant's row of length 1 (or 0), and the lengths."""
    lengths = np.linalg.norm(jacobian, axis=-1)
    lengths = np.where(lengths > 0, lengths, 1.0)
    return jacobian / lengths[..., None], lengths


def influence(jacobian: Array) -> Array:
    """How far each constant moves for a unit change in each row: (J J')^-1 J."""
    scaled, lengths = unit_rows(jacobian)
    return np.linalg.pinv(scaled.T, rtol=1e-13) / lengths[:, None]
