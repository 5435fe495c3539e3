"""Name the groups that lie further from the others' law than those lie from each other."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fitting.groups import FEW, Group, LeftOut, leave_out, variances
from fitting.problem import influence
from fitting.solution import Solution
from reduction.flags import Flag
from reduction.uncertainty import Estimate, Part

SIGNIFICANCE = 0.05  # for all the groups together
GROSS = 5.0  # times a row's scatter, by which each of a pair of groups must be off


class _Trial(NamedTuple):
    """A group's `offset`, a row's `scatter` in the others, and the `chance` of such an offset."""

    group: Group
    offset: Estimate
    scatter: float
    chance: float

    def exceeds(self, scatters: float, level: float) -> bool:
        return self.chance < level and abs(self.offset.value) > scatters * self.scatter


def disagreements(left: LeftOut) -> Iterator[Flag]:
    """A flag for each group whose offset is significant, and more than the scatter of a row."""
    if left.solution.exact:
        return
    groups = left.groups()
    # Two groups differ only once.
    tried = range(len(groups)) if len(groups) > 2 else [int(np.argmin(np.bincount(left.index)))]
    trials = (_trial(left, k, groups[k]) for k in tried if math.isfinite(groups[k].bias))
    alone = [trial for trial in trials if trial.exceeds(1, SIGNIFICANCE / len(groups))]
    pair = _pair(left, groups) if len(alone) < 2 else []
    named = {trial.group.name for trial in pair}
    yield from (_flag(left, trial, paired=True) for trial in pair)
    yield from (_flag(left, t, paired=False) for t in alone if t.group.name not in named)


def _pair(left: LeftOut, groups: list[Group]) -> list[_Trial]:
    """Two far groups hide each other, so try each of the farthest two without the other."""
    biases = np.array([group.bias for group in groups])
    if len(groups) < FEW + 2 or not np.isfinite(biases).all():
        return []
    farthest, pair = np.argsort(-abs(biases - np.median(biases)))[:2], []
    for own, other in (farthest, farthest[::-1]):
        rows = left.index != other
        rest = Solution(left.solution.problem.taking(rows), left.theta[other])
        fewer = leave_out(rest, np.array(left.names)[left.index[rows]], left.column)
        k = fewer.names.index(left.names[own])
        if not math.isfinite((group := fewer.groups()[k]).bias):
            return []
        pair.append(_trial(fewer, k, group))
    clear = min(trial.chance for trial in pair) < SIGNIFICANCE / len(groups)
    return pair if clear and all(trial.exceeds(GROSS, SIGNIFICANCE) for trial in pair) else []


def _trial(left: LeftOut, k: int, group: Group) -> _Trial:
    from scipy.special import stdtr

    offset, scatter = _offset(left, k)
    chance = 2 * stdtr(offset.dof, -abs(offset.value) / max(offset.u, 1e-300))
    return _Trial(group, offset, scatter, float(chance))


def _offset(left: LeftOut, k: int) -> tuple[Estimate, float]:
    """One group's mean error under the others' fit, and the scatter of a row in the others."""
    problem, own = left.solution.problem, left.index == k
    residuals, jacobian = problem.linearised(left.theta[k])
    sigma, others = problem.sigma[~own], left.index[~own]
    v = variances(residuals[~own], jacobian[:, ~own], sigma, others)
    mean = problem.sigma[own] ** -1 / np.sum(problem.sigma[own] ** -2)
    carried = (jacobian[:, own] @ mean) @ influence(jacobian[:, ~own])
    inner = residuals[own] - (residuals[own] @ mean) / problem.sigma[own]
    noisier = max(v.within, inner @ inner / max(1, inner.size - 1))  # one wild row is no offset
    rows = noisier * (mean @ mean) + v.within * (carried @ carried)
    groups = v.between * (1 + np.sum(np.bincount(others, carried / sigma) ** 2))
    parts = {"rows": Part(rows**0.5, v.within_dof), "groups": Part(groups**0.5, v.between_dof)}
    return Estimate(float(residuals[own] @ mean), parts), math.sqrt(v.within * np.mean(sigma**2))


def _flag(left: LeftOut, trial: _Trial, *, paired: bool) -> Flag:
    group, size, column = trial.group, abs(trial.offset.value), left.column
    side = "above" if trial.offset.value > 0 else "below"
    amount = f"a factor of {np.exp(size):.3g}" if left.solution.problem.log else f"{size:.3g}"
    without = ", ".join(f"{name} = {value:.4g}" for name, value in group.constants.items())
    return Flag(
        "group_disagrees",
        f"The {group.points} rows of {column} '{group.name}' lie {amount} {side} the law of the "
        f"other groups{' but one' * paired}, {size / max(trial.offset.u, 1e-300):.2g} times "
        f"what those differ by. Without {'both' if paired else 'them'}, {without}. They are still "
        f'in the fit; to leave them out, give --where "{column} != {group.name!r}".',
    )
