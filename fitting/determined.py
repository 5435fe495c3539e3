"""Find the constants that the rows cannot determine, and hold them or refuse."""

from collections.abc import Mapping, Sequence

import numpy as np

from fitting.law import Constant
from fitting.problem import Problem, unit_rows
from fitting.solution import Solution, solve
from reduction.arrays import Array
from reduction.errors import FitError
from reduction.flags import Flag

# The least share of a constant's effect that the others must be unable to imitate. A published
# value is a better answer than one that rests on the jitter of a variable held nominally steady.
DISTINCT = 1e-7
DISTINCT_IF_PUBLISHED = 3e-3


def solve_determined(
    problem: Problem, constants: Mapping[str, Constant]
) -> tuple[Solution, list[Flag]]:
    """The best fit, with the constants that it cannot determine held at their published values."""
    published = {name: c.published for name, c in constants.items() if c.published is not None}
    guesses = {name: c.guess for name, c in constants.items()}
    flags: list[Flag] = []
    while problem.free:
        solution = solve(problem, guesses)
        tangled = _tangled(solution, published)
        if len(problem.free) - len(tangled) >= problem.y.size:
            raise FitError(
                f"{problem.y.size} row{'s' * (problem.y.size > 1)} cannot determine "
                f"{', '.join(problem.free)} with error bars; that takes {len(problem.free) + 1} "
                "rows or more. Add rows, or hold some constants with --fix"
            )
        if not tangled:
            return solution, flags
        for name, others in tangled.items():
            cause = _cause(name, others)
            if name not in published:
                raise FitError(f"{cause}; hold it with --fix {name}=VALUE, or change the formula")
            rest = f", and the value of {' and '.join(others)} rests on that" if others else ""
            message = f"{cause}. It is held at the published {published[name]:.4g}{rest}."
            flags.append(Flag("undetermined", "T" + message[1:]))
        problem = problem.holding({name: published[name] for name in tangled})
    raise FitError(f"the rows determine none of {', '.join(constants)}")


def _cause(name: str, others: Sequence[str]) -> str:
    if not others:
        return f"the rows cannot determine {name}, which changes nothing in any of them"
    return f"the rows cannot determine {name}, whose effect is that of {' and '.join(others)}"


def _tangled(solution: Solution, published: Mapping[str, float]) -> dict[str, list[str]]:
    """Each constant that adds nothing to those before it, with those that imitate it."""
    names, rows = solution.problem.free, unit_rows(solution.jacobian)[0]
    kept: list[int] = []
    tangled = {}
    for index in sorted(range(len(names)), key=lambda i: names[i] in published):
        mix = np.linalg.lstsq(rows[kept].T, rows[index])[0]
        least = DISTINCT_IF_PUBLISHED if names[index] in published else DISTINCT
        if np.linalg.norm(rows[index] - mix @ rows[kept]) > least:
            kept.append(index)
        else:
            tangled[names[index]] = [
                names[k] for k, m in zip(kept, mix, strict=True) if m * m > 1e-4
            ]
    return tangled


def loose(jacobian: Array, counts: Array) -> Array:
    """For each row of `counts`, which constants the rows that it takes leave undetermined."""
    basis, triangle = np.linalg.qr(unit_rows(jacobian)[0].T)
    information, directions = np.linalg.eigh((basis.T * counts[:, None, :]) @ basis)
    moves = np.linalg.pinv(triangle) @ directions
    shares = moves**2 / (moves**2).sum(-1, keepdims=True)
    return (shares * (information < DISTINCT_IF_PUBLISHED**2)[:, None, :]).sum(-1) > 1e-4
