"""Levenberg and Marquardt's method on many fits at once.

Resampling, profiles and the search for starting values all solve one small problem hundreds of
times. Here each step of all of them is a few array operations, where lmfit would make a Python
call for each.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fitting.problem import Problem
from reduction.arrays import Array

TOLERANCE = 1e-11  # stop when a step promises less than this share of the cost
_CELLS = 2**17  # the size of the Jacobians worked on at once


class Solutions(NamedTuple):
    """A row a fit. One that is not `settled` has not converged, or has no finite cost."""

    theta: Array
    cost: Array
    settled: Array


def chunks(problem: Problem, count: int) -> Iterator[slice]:
    """Slices of `count` fits, each few enough to stay in the processor's cache."""
    size = max(1, _CELLS // (problem.y.size * max(1, len(problem.free))))
    return (slice(first, min(first + size, count)) for first in range(0, count, size))


def solve_many(
    problem: Problem,
    starts: Array,
    *,
    counts: Array | None = None,
    frozen: Array | None = None,
    steps: int = 150,
) -> Solutions:
    """Fit from each row of `starts`.

    Each fit's row of `counts` says how often it takes each row of the data, and its row of
    `frozen` which constants stay at their start.
    """
    counts = np.broadcast_to(1.0 if counts is None else counts, (len(starts), problem.y.size))
    frozen = np.zeros(starts.shape, bool) if frozen is None else frozen
    with np.errstate(all="ignore"):
        parts = [
            _descend(problem, starts[part], counts[part], frozen[part], steps)
            for part in chunks(problem, len(starts))
        ]
    return Solutions(*map(np.concatenate, zip(*parts, strict=True)))


def _descend(
    problem: Problem, starts: Array, counts: Array, frozen: Array, steps: int
) -> Solutions:
    low, high = problem.limits
    theta = np.clip(starts, low, high)
    cost, gradient, normal = _state(problem, theta, counts)
    damping, floor = np.full(len(theta), 1e-7), (1e-3 * problem.rounding) ** 2
    active = np.flatnonzero(np.isfinite(cost))
    for _ in range(steps):
        here, downhill = theta[active], gradient[active]
        stuck = frozen[active] | (here <= low) & (downhill < 0) | (here >= high) & (downhill > 0)
        step = _step(normal[active], downhill, damping[active], stuck)
        going = (step * downhill).sum(-1) > TOLERANCE * cost[active] + floor
        active, trial = active[going], np.clip(here + step, low, high)[going]
        if not active.size:
            break
        state = _state(problem, trial, counts[active])
        better = state[0] < cost[active]
        for kept, fresh in zip((theta, cost, gradient, normal), (trial, *state), strict=True):
            kept[active[better]] = fresh[better]
        factor = np.where(better, 0.2, np.where(damping[active] < 1e-4, 30.0, 6.0))
        damping[active] = np.maximum(damping[active] * factor, 1e-14)
    settled = np.isfinite(cost)
    settled[active] = False
    return Solutions(theta, cost, settled)


def _state(problem: Problem, theta: Array, counts: Array) -> tuple[Array, Array, Array]:
    """The cost, the direction downhill J r, and the normal matrix J J'."""
    residuals, jacobian = problem.linearised(theta)
    if not np.isfinite(residuals).all():
        residuals = np.where(counts > 0, residuals, 0.0)
    weights = counts if np.isinf(problem.knee) else counts * problem.pull(residuals)
    weighted = jacobian * weights[:, None, :]
    cost = np.einsum("bn,bn->b", counts, problem.loss(residuals))
    gradient, normal = np.einsum("bpn,bn->bp", weighted, residuals), weighted @ jacobian.mT
    sound = np.isfinite(cost + gradient.sum(-1) + normal.sum((-1, -2)))
    return np.where(sound, cost, np.inf), gradient, normal


def _step(normal: Array, gradient: Array, damping: Array, stuck: Array) -> Array:
    diagonal = np.diagonal(normal, axis1=-2, axis2=-1)
    scale = np.where(stuck | (diagonal < 1e-280), 0.0, diagonal**-0.5)
    scaled = normal * scale[:, :, None] * scale[:, None, :]
    scaled += damping[:, None, None] * np.eye(gradient.shape[-1])
    return scale * np.linalg.solve(scaled, (scale * gradient)[..., None])[..., 0]
