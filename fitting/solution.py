"""The best constants of a problem, by lmfit, and what follows from its residuals there."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fitting.batch import solve_many
from fitting.problem import Problem, influence
from fitting.start import find_start
from reduction.arrays import Array

CAUCHY = 2.385  # the knee, in standard deviations, that is 95 % efficient on normal errors


@dataclass(frozen=True)
class Solution:
    """`theta` holds the values of the problem's free constants."""

    problem: Problem
    theta: Array
    converged: bool = True

    @property
    def values(self) -> dict[str, float]:
        """Every constant, held or free."""
        free = dict(zip(self.problem.free, map(float, self.theta), strict=True))
        return {**self.problem.held, **free}

    @cached_property
    def residuals(self) -> Array:
        return self.problem.residuals(self.theta)

    @cached_property
    def jacobian(self) -> Array:
        return self.problem.linearised(self.theta)[1]

    @cached_property
    def cost(self) -> float:
        return float(self.problem.loss(self.residuals).sum())

    @cached_property
    def influence(self) -> Array:
        """How far each constant moves for a unit change in each row's residual."""
        root = np.sqrt(self.problem.pull(self.residuals))
        return influence(self.jacobian * root) * root

    @cached_property
    def curvature(self) -> float:
        """The mean second derivative of half the loss: 1 for squares."""
        pull = self.problem.pull(self.residuals)
        return float(np.mean(pull * (2 * pull - 1)))

    @cached_property
    def scatter(self) -> float:
        """The residuals' standard deviation; with a robust loss, Huber's equivalent of it."""
        problem, pull = self.problem, self.problem.pull(self.residuals)
        spread = np.var(pull * (2 * pull - 1)) / self.curvature**2
        correction = 1 + len(problem.free) / problem.y.size * spread
        plain = math.sqrt(np.sum((pull * self.residuals) ** 2) / problem.dof)
        return max(float(correction * plain / self.curvature), problem.rounding)

    @property
    def exact(self) -> bool:
        """Whether the rows lie on the law to rounding."""
        return self.scatter <= 10 * self.problem.rounding

    @cached_property
    def covariance(self) -> Array:
        """From the exact Jacobian, so that it exists where lmfit reports none."""
        pull = self.problem.pull(self.residuals)
        moves = self.influence / np.sqrt(pull)
        return self.scatter**2 * pull.mean() * moves @ moves.T

    def moves(self, residuals: Array) -> Array:
        """The step in the constants that stands for other constants, given their residuals.

        Unlike the plain difference, it does not depend on how the formula is written: a factor
        in a logarithmic fit, for one, is measured by its logarithm.
        """
        return (self.residuals - residuals) @ self.influence.T


def solve(problem: Problem, guesses: Mapping[str, float | None]) -> Solution:
    """The best fit that can be found from the guesses or from anywhere else."""
    if not problem.free:
        return Solution(problem, np.empty(0))
    return refine(problem, find_start(problem, guesses))


def refine(problem: Problem, start: Array) -> Solution:
    """The best fit near `start`."""
    import lmfit

    low, high = problem.limits
    parameters = lmfit.Parameters()
    for index, value in enumerate(start):  # lmfit reserves some names, so it gets none of ours
        parameters.add(f"c{index}", value, min=low[index], max=high[index])

    def theta(trial: Any) -> Array:
        return np.array([parameter.value for parameter in trial.values()])

    robust = {} if math.isinf(problem.knee) else {"loss": "cauchy", "f_scale": problem.knee}
    try:
        with warnings.catch_warnings(action="ignore"):
            found = lmfit.minimize(
                lambda trial: np.nan_to_num(problem.residuals(theta(trial)), nan=1e100),
                parameters,
                method="least_squares",
                jac=lambda trial: -problem.linearised(theta(trial))[1].T,
                x_scale="jac",
                max_nfev=3000,
                **{"ftol": 1e-13, "xtol": 1e-13, "gtol": None},
                **robust,
            )
    except (ValueError, np.linalg.LinAlgError):
        return Solution(problem, start, converged=False)
    best = Solution(problem, theta(found.params), bool(found.success))
    return _on_bounds(best) if math.isfinite(best.cost) else Solution(problem, start, False)


def _on_bounds(solution: Solution) -> Solution:
    """Put a constant that presses on a bound exactly there; lmfit stays a little inside."""
    low, high = solution.problem.limits
    reach = 1e-5 * np.sqrt(np.diag(solution.covariance)) if solution.problem.dof > 0 else 0.0
    theta = np.where(solution.theta - low <= reach, low, solution.theta)
    moved = replace(solution, theta=np.where(high - theta <= reach, high, theta))
    return moved if moved.cost <= solution.cost * (1 + 1e-6) else solution


def robustly(solution: Solution) -> Solution:
    """Refit with Cauchy's loss, its knee set from the median size of the residuals."""
    problem, theta = solution.problem, solution.theta
    for _ in range(20):
        # Any fit can put as many rows on the curve as it has constants; those do not count.
        sizes = np.sort(np.abs(problem.residuals(theta)))[len(theta) - 1 :]
        knee = CAUCHY * max(1.4826 * float(np.median(sizes)), problem.rounding)
        if abs(knee / problem.knee - 1) < 1e-3:
            break
        problem = replace(problem, knee=knee)
        theta = solve_many(problem, theta[None]).theta[0]
    return refine(problem, theta)
