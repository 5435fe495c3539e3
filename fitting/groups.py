"""Rows that belong together, such as those of one study: refit without each group in turn."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fitting.batch import chunks
from fitting.intervals import Spread, refit_counted, symmetric
from fitting.solution import Solution
from reduction.arrays import Array
from reduction.errors import FitError
from reduction.flags import Flag
from reduction.uncertainty import Estimate, Part, student

FEW = 4
MOST = 500


class Group(NamedTuple):
    """The `constants` fitted without a group, and the mean and rms of its errors under them."""

    name: str
    points: int
    constants: dict[str, float]
    bias: float
    rms: float


@dataclass(frozen=True)
class LeftOut:
    """Fits without each group. `index` is each row's group; the rest have a row a group."""

    solution: Solution
    column: str
    names: list[str]
    index: Array
    theta: Array
    residuals: Array
    loose: Array

    @property
    def errors(self) -> Array:
        """Each row's error under the fit that did not see it, on the scale of the residuals."""
        return self.residuals[self.index, np.arange(self.index.size)] * self.solution.problem.sigma

    def groups(self) -> list[Group]:
        """What each group's absence does; NaN for what the others cannot determine."""
        theta, groups = np.where(self.loose, np.nan, self.theta), []
        for k, name in enumerate(self.names):
            errors = self.errors[self.index == k] * (np.nan if self.loose[k].any() else 1)
            constants = dict(zip(self.solution.problem.free, map(float, theta[k]), strict=True))
            bias, rms = float(errors.mean()), math.sqrt(np.mean(errors**2))
            groups.append(Group(name, errors.size, constants, bias, rms))
        return groups


def leave_out(solution: Solution, labels: Array, column: str = "") -> LeftOut:
    """Refit without the rows of each label."""
    index, names = pd.factorize(labels)
    if not 2 <= len(names) <= MOST:
        raise FitError(
            f"group: '{column}' has {len(names)} value{'s' * (len(names) > 1)} in the rows used, "
            f"and must have 2 to {MOST}"
        )
    parts = [
        refit_counted(solution, 1.0 * (index != np.arange(len(names))[part, None]))
        for part in chunks(solution.problem, len(names))
    ]
    theta, residuals, loose = map(np.concatenate, zip(*parts, strict=True))
    return LeftOut(solution, column, list(map(str, names)), index, theta, residuals, loose)


def by_jackknife(left: LeftOut) -> Spread:
    """Student's intervals from the spread of the fits without each group.

    With the few groups that a tank has, percentiles of a bootstrap are far too narrow. This is
    the estimator that MacKinnon, Nielsen and Webb call CV3.
    """
    solution, count = left.solution, len(left.names)
    moves = solution.moves(left.residuals)
    moves = np.where(np.isfinite(moves), moves, left.theta - solution.theta)
    covariance = (count - 1) / count * moves.T @ moves
    alone = left.loose.any(0)
    if alone.any() or solution.exact:  # the bands need something where the groups say nothing
        unknown = alone | solution.exact
        covariance = covariance + solution.covariance * np.outer(unknown, unknown)
    ends = symmetric(solution, covariance, count - 1)
    ends = np.where(_factors(solution), solution.theta * np.exp(ends / solution.theta - 1), ends)
    return Spread(covariance, count - 1, ends, f"leaving out each of {count} groups (jackknife)")


def _factors(solution: Solution) -> Array:
    """Which constants multiply the whole of a logarithmic fit, and so have skewed intervals."""
    slopes = solution.jacobian * solution.problem.sigma * solution.theta[:, None]
    return solution.problem.log & np.isclose(slopes, 1).all(-1)


def qualified(spread: Spread, left: LeftOut) -> Spread:
    """The spread without the intervals that the groups cannot give, and with flags to say so."""
    flags, count = list(spread.flags), len(left.names)
    if count < FEW:
        message = (
            f"{count} groups (under {FEW}) say little about how groups differ, so the intervals "
            f"are rough, and wide: {student(count - 1):.1f} standard uncertainties."
        )
        flags.append(Flag("few_groups", message))
    for index in np.flatnonzero(left.loose.any(0)):
        name, group = left.solution.problem.free[index], left.names[left.loose[:, index].argmax()]
        message = (
            f"Without '{group}' the rows cannot determine {name}, so resampling groups gives it "
            "no interval. Add a group that varies it, or fit without --group."
        )
        flags.append(Flag("rests_on_one_group", message))
    return replace(spread, ends=np.where(left.loose.any(0), np.nan, spread.ends), flags=flags)


class Variances(NamedTuple):
    """Of a row within its group, in units of sigma^2, and of a group's offset; with their dof."""

    within: float
    within_dof: float
    between: float
    between_dof: float


def variances(residuals: Array, jacobian: Array, sigma: Array, index: Array) -> Variances:
    """Split the scatter by fitting an offset for each group (Henderson's third method)."""
    index, weight = pd.factorize(index)[0], 1 / sigma

    def sums(rows: Array) -> Array:
        return np.array([np.bincount(index, row * weight) for row in np.atleast_2d(rows)])

    def centred(rows: Array) -> Array:
        return rows - (sums(rows) / sums(weight))[:, index] * weight

    basis = np.linalg.qr(jacobian.T)[0].T
    plain = residuals - (basis @ residuals) @ basis
    _, lengths, inner = np.linalg.svd(centred(basis), full_matrices=False)
    inner, own = inner[lengths > 1e-6], centred(plain)[0]
    within = own @ own - np.sum((inner @ own) ** 2)
    within_dof = index.size - index.max() - 1 - len(inner)
    between_dof = index.size - len(basis) - within_dof
    if within_dof < 1 or between_dof < 1:
        dof = max(1, index.size - len(basis))
        return Variances(plain @ plain / dof, dof, 0.0, 1)
    excess = plain @ plain - within - between_dof * within / within_dof
    between = max(0.0, excess / (weight @ weight - np.sum(sums(basis) ** 2)))
    return Variances(max(0.0, within) / within_dof, within_dof, between, between_dof)


def new_group_scatter(left: LeftOut) -> Estimate:
    """How far one typical row of a new group lies from the true law."""
    solution, sigma = left.solution, left.solution.problem.sigma
    v = variances(solution.residuals, solution.jacobian, sigma, left.index)
    within = Part(math.sqrt(v.within * np.mean(sigma**2)), v.within_dof)
    return Estimate(0.0, {"row": within, "group": Part(math.sqrt(v.between), v.between_dof)})
