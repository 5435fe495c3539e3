"""Hold a fit against the published constants, and against rival laws."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fitting.curve import Curve
from fitting.groups import leave_out
from fitting.solution import Solution, solve
from reduction.arrays import Array
from reduction.errors import FitError

MOST_FOLDS = 200  # with more rows than this, cross-validation takes them in 20 folds


class Verdict(NamedTuple):
    """`p` is the chance of so large a departure if the `tested` constants are as published.

    `values` has those, and the best values of the other constants beside them.
    """

    tested: tuple[str, ...]
    p: float
    values: Mapping[str, float]


class Score(NamedTuple):
    """How well one law does. Lower is better."""

    law: str
    constants: Mapping[str, float]
    fitted: int
    aicc: float
    cv_rms: float


def against_published(solution: Solution, curve: Curve) -> Verdict:
    """The joint F test of the published constants that were fitted; Hotelling's, for groups."""
    from scipy.special import fdtrc

    problem = solution.problem
    published = {n: c.published for n, c in curve.law.constants.items() if c.published is not None}
    tested = tuple(name for name in problem.free if name in published)
    if not tested:
        return Verdict((), math.nan, solution.values | published)
    try:
        null = solve(problem.holding(published), solution.values)
    except FitError:
        return Verdict(tested, math.nan, solution.values | published)
    which, count = np.isin(problem.free, tested), len(tested)
    moves = solution.moves(null.residuals)[which]
    grouped = curve.dof < problem.dof
    dof = curve.dof - grouped * (count - 1)
    if dof < 1 or not np.isfinite(moves).all():
        return Verdict(tested, math.nan, null.values)
    covariance = (curve.covariance + np.outer(curve.shift, curve.shift))[np.ix_(which, which)]
    scale = np.sqrt(np.diag(covariance))
    distance = moves / scale @ _solved(covariance / np.outer(scale, scale), moves / scale)
    return Verdict(
        tested, float(fdtrc(count, dof, distance / count * dof / curve.dof)), null.values
    )


def _solved(correlation: Array, vector: Array) -> Array:
    return np.linalg.solve(np.nan_to_num(correlation) + 1e-14 * np.eye(vector.size), vector)


def score(law: str, solution: Solution, groups: Array | None) -> Score:
    """AICc, and the rms error of rows, or of whole groups, under fits that did not see them."""
    problem, rows = solution.problem, solution.problem.y.size
    count = len(problem.free) + 1  # the scatter is fitted too
    aicc = _deviance(solution) + 2 * count * rows / (rows - count - 1 or math.nan)
    if groups is None:
        folds = rows if rows <= MOST_FOLDS else 20
        groups = np.random.default_rng(0).permutation(rows) % folds
    left = leave_out(solution, groups)
    error = math.sqrt(np.average(left.errors**2, weights=problem.sigma**-2.0))
    aicc, error = aicc if rows > count + 1 else math.nan, math.nan if left.loose.any() else error
    return Score(law, solution.values, len(problem.free), aicc, error)


def _deviance(solution: Solution) -> float:
    """-2 log likelihood, less what all laws on these rows share."""
    problem, rows = solution.problem, solution.problem.y.size
    # A robust loss counts as the normal likelihood of the rows that it trusts.
    return rows * math.log(max(solution.cost / rows, problem.rounding**2))
