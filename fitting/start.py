"""Find starting values, whatever the sizes and units of the data.

Constants that enter linearly need none: for any values of the others they follow from one linear
solve. The others are drawn from the scales that the data suggest, and the best draws are refined.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fitting.batch import chunks, solve_many
from fitting.formula import is_linear
from fitting.problem import Problem, unit_rows
from reduction.arrays import Array
from reduction.errors import FitError

_DRAWS = 800  # for each constant that enters nonlinearly
_REFINED = 24
_MOST_ROWS = 300


def find_start(problem: Problem, guesses: Mapping[str, float | None]) -> Array:
    """Values of the free constants near the best fit. `guesses` win where nothing is better."""
    rng = np.random.default_rng(0)
    if problem.y.size > _MOST_ROWS:
        problem = problem.taking(rng.choice(problem.y.size, _MOST_ROWS, replace=False))
    linear = _linear_constants(problem)
    guess = np.array([1.0 if guesses[n] is None else guesses[n] for n in problem.free])
    draws = np.tile(guess, (1 + _DRAWS * min(4, int((~linear).sum())), 1))
    with np.errstate(all="ignore"):
        for index in np.flatnonzero(~linear).tolist():
            draws[1:, index] = _draws(problem, index, len(draws) - 1, rng)
        draws = np.clip(draws, *problem.limits)
        parts = [_projected(problem, draws[part], linear) for part in chunks(problem, len(draws))]
    draws, costs = map(np.concatenate, zip(*parts, strict=True))
    starts = np.vstack([guess, draws[0], draws[np.argsort(costs, kind="stable")[:_REFINED]]])
    theta, cost, _ = solve_many(problem, starts, steps=60)
    if not np.isfinite(cost).any():
        raise FitError(
            "the formula has no finite value in some rows, whatever the constants: look for a "
            "division by zero, or a root, power or logarithm of a negative number"
        )
    tied = cost <= cost.min() * (1 + 1e-6) + problem.y.size * problem.rounding**2
    # Of equally good fits, such as a width and its negative, take the nearest to the guess.
    distance = np.abs(np.arcsinh(theta) - np.arcsinh(guess)).sum(-1)
    distance += 1e3 * (theta * guess < 0).sum(-1)
    return theta[np.argmin(np.where(tied, distance, np.inf))]


def _linear_constants(problem: Problem) -> Array:
    linear: list[str] = []
    for name in problem.free:
        if is_linear(problem.model, [*linear, name]):
            linear.append(name)
    return np.isin(problem.free, linear)


def _draws(problem: Problem, index: int, count: int, rng: np.random.Generator) -> Array:
    """Trial values: as an exponent, as a place among the data, or as a scale or rate of them."""
    data = [*problem.columns.values(), np.exp(problem.y) if problem.log else problem.y]
    sizes = np.array([s for x in data for s in (np.abs(x).mean(), np.ptp(x)) if s > 0] or [1.0])
    signs = rng.choice([1, -1], count, p=[0.7, 0.3])
    kinds = [
        rng.uniform(-3, 4, count),
        rng.choice(np.concatenate(data[:-1] or data), count) * rng.normal(1, 0.01, count),
        signs * rng.choice(sizes, count) * 10 ** rng.uniform(-2, 0.7, count),
        signs / rng.choice(sizes, count) * 10 ** rng.uniform(-0.7, 2, count),
        signs * 10 ** rng.uniform(-9, 9, count),
    ]
    values = np.choose(rng.choice(5, count, p=[0.25, 0.2, 0.22, 0.23, 0.1]), kinds)
    low, high = problem.limits[:, index]
    outside = (values < low) | (values > high)
    if np.isfinite(high - low):
        return np.where(outside, rng.uniform(low, high, count), values)
    return np.where(outside, low + abs(values) if np.isfinite(low) else high - abs(values), values)


def _projected(problem: Problem, draws: Array, linear: Array) -> tuple[Array, Array]:
    """The draws with the best values of their linear constants, and the cost of each."""
    plain = problem
    if problem.log:  # relative errors stand in for logarithms, in which nothing is linear
        y = np.exp(problem.y)
        plain = replace(problem, y=y, sigma=problem.sigma * y, log=False)
    draws = np.where(linear, 0.0, draws)
    residuals, jacobian = plain.linearised(draws)
    basis, lengths = unit_rows(jacobian[:, linear])
    normal = np.nan_to_num(basis @ basis.mT) + 1e-12 * np.eye(linear.sum())
    draws[:, linear] = np.linalg.solve(normal, basis @ residuals[..., None])[..., 0] / lengths
    draws = np.clip(draws, *problem.limits)
    return draws, np.nan_to_num((problem.residuals(draws) ** 2).sum(-1), nan=np.inf, posinf=np.inf)
