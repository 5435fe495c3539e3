"""A law with values for its constants and their uncertainty: all that a prediction needs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fitting.formula import evaluate, numbers
from fitting.law import Law
from fitting.problem import on_scale
from fitting.syntax import parse
from reduction.arrays import Array
from reduction.errors import FitError
from reduction.uncertainty import Part


@dataclass(frozen=True)
class Curve:
    """`covariance` is that of the `free` constants, from scatter, with `dof` degrees of freedom.

    `shift` is how far they move with a calibration that all rows share, and `scatter` how far one
    new run lies from the law, on the scale of the residuals. `ranges` are those measured.
    """

    law: Law
    values: Mapping[str, float]
    ranges: Mapping[str, tuple[float, float]]
    units: Mapping[str, str] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    covariance: Array = field(default_factory=lambda: np.empty((0, 0)))
    shift: Array = field(default_factory=lambda: np.empty(0))
    dof: float = math.inf
    scatter: Part = Part(math.nan)  # noqa: RUF009

    @property
    def log(self) -> bool:
        """Whether the residuals are those of logarithms."""
        return self.law.residuals == "log"

    def predict(self, at: Mapping[str, Any], constants: Mapping[str, Any] | None = None) -> Array:
        """The right-hand side of the formula, with its own constants or with others."""
        return evaluate(self.law.model, {**self.inputs(at), **self.values, **(constants or {})})

    def inputs(self, at: Mapping[str, Any]) -> dict[str, Array]:
        """The law's variables: as given, derived from what is given, or by default."""
        inputs = {}
        for name in self.law.variables:
            try:
                derived = name not in at and name in self.law.derived
                inputs[name] = numbers(self.law.derived[name](at) if derived else at[name])
            except KeyError:
                if name not in self.law.defaults:
                    raise FitError(f"{name}= is needed for {self.law.formula}") from None
                inputs[name] = numbers(self.law.defaults[name])
        return inputs

    def parts(self, at: Mapping[str, Any], *, prediction: bool = False) -> dict[str, Part]:
        """The uncertainty of `predict` on the scale of the residuals, by source, as arrays."""
        values = {**self.inputs(at), **self.values}
        centre, slopes = on_scale(parse(self.law.model), values, self.free, self.log)
        gradient = np.zeros((*np.shape(centre), len(self.free)))
        for index, slope in enumerate(slopes):
            gradient[..., index] = np.nan_to_num(slope, posinf=0, neginf=0)
        variance = np.maximum(((gradient @ self.covariance) * gradient).sum(-1), 0)
        sizes: tuple[Any, Any] = np.sqrt(variance), gradient @ self.shift
        parts = {"fit": Part(sizes[0], self.dof), "shared": Part(sizes[1])}
        return parts | ({"scatter": self.scatter} if prediction else {})

    def band(self, at: Mapping[str, Any], *, prediction: bool = False) -> tuple[Array, Array]:
        """The 95 % band of `predict`; with `prediction`, that of one new run."""
        return self.around(self.predict(at), self.parts(at, prediction=prediction))

    def around(self, centre: Array, parts: Mapping[str, Part]) -> tuple[Array, Array]:
        """The 95 % interval that these parts of its uncertainty give a prediction."""
        half = half_width(*parts.values())
        with np.errstate(all="ignore"):
            if self.log:
                return centre * np.exp(-half), centre * np.exp(half)
            return centre - half, centre + half


def half_width(*parts: Part) -> Array:
    """Of a 95 % interval: the parts' own half-widths in quadrature, which keeps its coverage."""
    from scipy.special import stdtrit

    return np.sqrt(sum((stdtrit(min(p.dof, 1e9), 0.975) * p.u) ** 2 for p in parts))
