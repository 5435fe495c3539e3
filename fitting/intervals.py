"""95 % intervals of the constants: from a covariance, by profile likelihood and by bootstrap."""

import math
from dataclasses import dataclass, field

import numpy as np

from fitting.batch import chunks, solve_many
from fitting.determined import loose
from fitting.solution import Solution
from reduction.arrays import Array
from reduction.errors import FitError
from reduction.flags import Flag
from reduction.uncertainty import student

SKEWED = 0.15  # the share of its half-width by which a profile may differ from the covariance
_FARTHEST = 1e3  # half-widths, beyond which a profile counts as open
_MOST_LOST = 0.1


@dataclass(frozen=True)
class Spread:
    """The free constants' covariance, and their intervals as rows of lower and upper `ends`.

    An end is NaN where the data set none. `method` completes 'The intervals come from'.
    """

    covariance: Array
    dof: float
    ends: Array
    method: str
    flags: list[Flag] = field(default_factory=list)


def symmetric(solution: Solution, covariance: Array, dof: float) -> Array:
    """The ends of Student's intervals."""
    half = student(dof) * np.sqrt(np.diag(covariance))
    return solution.theta + np.array([-half, half])


def by_covariance(solution: Solution) -> Spread:
    """Exact where the law is linear in its constants and the errors are normal."""
    covariance, dof = solution.covariance, solution.problem.dof
    return Spread(covariance, dof, symmetric(solution, covariance, dof), "the covariance")


def by_profile(solution: Solution) -> Spread:
    """Move each constant, refitting the others, until the F test rejects it (Bates and Watts)."""
    plain = by_covariance(solution)
    if solution.exact:
        return plain
    ends = _profile_ends(solution, (plain.ends - solution.theta).ravel())
    return Spread(plain.covariance, plain.dof, ends.reshape(2, -1), "the profile likelihood")


def by_best(solution: Solution) -> Spread:
    """The covariance, unless the profile shows that it misleads."""
    plain, profile = by_covariance(solution), by_profile(solution)
    half = (plain.ends[1] - plain.ends[0]) / 2
    return plain if (np.abs(profile.ends - plain.ends) <= SKEWED * half).all() else profile


def _profile_ends(solution: Solution, reach: Array) -> Array:
    """Search for all the ends at once, each in multiples `x` of its symmetric `reach`."""
    problem, best = solution.problem, solution.theta
    which = np.tile(np.arange(best.size), 2)
    frozen = np.eye(best.size, dtype=bool)[which]
    rise = (student(problem.dof) * solution.scatter) ** 2 * solution.curvature
    room = np.minimum((problem.limits.ravel() - best[which]) / reach, _FARTHEST)
    tangent = (solution.covariance / np.diag(solution.covariance)[:, None])[which] * reach[:, None]
    inside, outside = np.zeros(which.size), np.full(which.size, np.inf)
    x, path, going = np.minimum(1.0, room), np.tile(best, (which.size, 1)), room > 0
    for _ in range(40):
        if not (k := np.flatnonzero(going)).size:
            break
        onward = path[k] + tangent[k] * (x - inside)[k, None]
        starts = np.stack([onward, np.where(frozen[k], onward, path[k])])
        theta, cost = _best_of(solution, starts, frozen[k])
        height = np.sqrt(np.maximum(cost - solution.cost, 0) / rise)
        within, beyond = k[height < 1], k[height >= 1]
        tangent[within] = (theta[height < 1] - path[within]) / (x - inside)[within, None]
        path[within], inside[within], outside[beyond] = theta[height < 1], x[within], x[beyond]
        going[k] = (abs(height - 1) > 1e-4) & (inside < np.minimum(room, outside * (1 - 1e-4)))[k]
        guess = x[k] / np.maximum(height**1.2, 1 / 3)
        bracketed = (inside[k] < guess) & (guess < outside[k])
        guess = np.minimum(np.where(bracketed, guess, (inside + outside)[k] / 2), room[k])
        x[k] = np.where(going[k], guess, x[k])
    ends = best[which] + x * reach
    return np.where((inside >= _FARTHEST) | (going & np.isinf(outside)), np.nan, ends)


def _best_of(solution: Solution, starts: Array, frozen: Array) -> tuple[Array, Array]:
    """The better outcome of two starts for each fit."""
    theta, cost, _ = solve_many(
        solution.problem, np.vstack(list(starts)), frozen=np.vstack([frozen, frozen]), steps=80
    )
    pick = np.argmin(cost.reshape(2, -1), axis=0) * len(frozen) + np.arange(len(frozen))
    return theta[pick], cost[pick]


def refit_counted(solution: Solution, counts: Array) -> tuple[Array, Array, Array]:
    """Refit with each row of `counts`: the constants, their residuals and which were loose."""
    starts = np.broadcast_to(solution.theta, (len(counts), solution.theta.size))
    theta = solve_many(solution.problem, starts, counts=counts).theta
    return theta, solution.problem.residuals(theta), loose(solution.jacobian, counts)


def bootstrap(solution: Solution, units: Array, resamples: int, seed: int) -> tuple[Array, Array]:
    """The constants of each resample that determines them, and their `moves` from the best fit.

    `units` numbers, from 0, the unit that each row is drawn with: itself, or its group.
    """
    rng, size = np.random.default_rng(seed), units.max() + 1
    thetas, moves = [], []
    for part in chunks(solution.problem, resamples):
        count = part.stop - part.start
        drawn = rng.integers(size, size=(count, size)) + size * np.arange(count)[:, None]
        counts = np.bincount(drawn.ravel(), minlength=count * size).reshape(count, size)
        theta, residuals, unsure = refit_counted(solution, counts[:, units].astype(float))
        sound = ~unsure.any(-1) & np.isfinite(residuals).all(-1)
        thetas.append(theta[sound])
        moves.append(solution.moves(residuals[sound]))
    return np.concatenate(thetas), np.concatenate(moves)


def by_bootstrap(solution: Solution, groups: Array | None, resamples: int, seed: int) -> Spread:
    """Percentiles of refits to resampled rows or groups, widened for the size of the sample.

    Plain percentiles are too narrow by the factors that separate Student's interval from the
    normal one with a biased variance (Hesterberg, What Teachers Should Know About the Bootstrap).
    """
    units = np.arange(solution.problem.y.size) if groups is None else groups
    size, what = units.max() + 1, "rows" if groups is None else "whole groups"
    dof = solution.problem.dof if groups is None else size - 1
    theta, moves = bootstrap(solution, units, resamples, seed)
    lost = 1 - len(theta) / resamples
    if lost > 0.8:
        raise FitError(f"resampled {what} seldom determine the constants; use another interval")
    widening = math.sqrt(size / dof)
    covariance = np.atleast_2d(np.cov(moves.T)) * widening**2
    reach = np.quantile(theta, [0.025, 0.975], axis=0) - solution.theta
    ends = solution.theta + reach * widening * student(dof) / student(math.inf)
    message = (
        f"{lost:.0%} of the resamples cannot determine every constant and are set aside (limit "
        f"{_MOST_LOST:.0%}), so the intervals may be too narrow. Try --interval auto."
    )
    flags = [Flag("bootstrap_unstable", message)] if lost > _MOST_LOST else []
    method = f"{resamples} bootstrap resamples of {what} (seed {seed})"
    return Spread(covariance, dof, ends, method, flags)
