"""Doubts about a fit that its residuals and its intervals raise."""

from collections.abc import Iterator

import numpy as np

from fitting.intervals import Spread
from fitting.law import Law
from fitting.problem import unit_rows
from fitting.rows import listing
from fitting.solution import Solution
from reduction.arrays import Array
from reduction.flags import Flag

OUTLIER_CHANCE = 0.005  # that a table of normal errors has an outlier
PATTERN_CHANCE = 1e-3
PATTERN_SHARE = 0.75  # of the variance: the scatter would be halved without it
UNEVEN = 3.0
FAR = 8.0  # the factor from a published constant that suggests a unit, such as kgf for N


def outliers(solution: Solution) -> Array:
    """Which rows lie further from the fit of the others than chance explains.

    Rosner's procedure on studentized residuals: the worst rows are set aside one by one, so that
    one cannot hide behind another, and all up to the last significant one are reported.
    """
    from scipy.special import stdtrit

    problem, rows = solution.problem, np.arange(solution.problem.y.size)
    jacobian, wild = unit_rows(solution.jacobian)[0], np.zeros(rows.size, bool)
    for _ in range(min(30, (problem.dof + 2) // 5)):
        basis = np.linalg.qr(jacobian[:, rows].T)[0]
        residuals = solution.residuals[rows] - basis @ (basis.T @ solution.residuals[rows])
        gains = residuals**2 / np.maximum(1 - (basis**2).sum(-1), 1e-9)
        worst, dof = np.argmax(gains), rows.size - len(problem.free) - 1
        variance = max((residuals @ residuals - gains[worst]) / dof, (10 * problem.rounding) ** 2)
        limit = stdtrit(dof, OUTLIER_CHANCE / 2 / rows.size)
        rows = np.delete(rows, worst)
        if gains[worst] > limit**2 * variance:
            wild = ~np.isin(np.arange(wild.size), rows)
    return wild


def outlier_flags(solution: Solution, wild: Array, names: Array) -> Iterator[Flag]:
    """Name the outliers, the worst first."""
    if wild.any():
        sizes = solution.residuals / max(solution.residuals[~wild].std(), solution.problem.rounding)
        order = sorted(np.flatnonzero(wild), key=lambda row: -abs(sizes[row]))
        worst = listing(f"{names[row]} ({sizes[row]:+.2g})" for row in order)
        robust = np.isfinite(solution.problem.knee)
        then = ", with little weight" if robust else "; check them, then try --robust or --where"
        yield Flag(
            "outliers",
            f"{wild.sum()} of {wild.size} rows lie further from the law than chance explains, in "
            f"units of the others' scatter: {worst}. They are still in the fit{then}.",
        )


def pattern_flags(solution: Solution, wild: Array, *, grouped: bool) -> Iterator[Flag]:
    """Residuals that are not mere scatter, which the intervals of ungrouped rows assume."""
    if solution.exact:
        yield Flag(
            "no_scatter",
            "The rows lie on the law to rounding, so the error bars say nothing about measurement. "
            "Were they computed from it?",
        )
    elif not grouped:
        tame = Solution(solution.problem.taking(~wild), solution.theta)
        yield from _trend(tame)
        yield from _uneven(tame)


def _trend(solution: Solution) -> Iterator[Flag]:
    """Ramsey's test: does a cubic in any variable, or in the fitted value, explain the rest?"""
    from scipy.special import fdtrc

    problem = solution.problem
    own = unit_rows(solution.jacobian)[0]
    before, rank = _unexplained(own, solution.residuals)
    fitted = problem.y - solution.residuals * problem.sigma
    for name, x in {**problem.columns, "the fitted value": fitted}.items():
        cubic = np.vander((x - x.mean()) / (x.std() or 1.0), 4).T / problem.sigma
        after, wider = _unexplained(np.vstack([own, unit_rows(cubic)[0]]), solution.residuals)
        added, dof = wider - rank, problem.y.size - wider
        if added < 1 or dof < 1 or after >= (1 - PATTERN_SHARE) * before:
            continue
        if fdtrc(added, dof, (before / max(after, 1e-300) - 1) * dof / added) < PATTERN_CHANCE:
            yield Flag(
                "poor_fit",
                f"{1 - after / before:.0%} of the residual variance is a smooth trend with {name} "
                f"(limit {PATTERN_SHARE:.0%}): the formula lacks something, and the intervals "
                "leave that out. Look at the residuals (-o DIR), and try another form.",
            )
            return


def _unexplained(regressors: Array, residuals: Array) -> tuple[float, int]:
    mix, _, rank, _ = np.linalg.lstsq(regressors.T, residuals, rcond=1e-9)
    return float(np.sum((residuals - mix @ regressors) ** 2)), int(rank)


def _uneven(solution: Solution) -> Iterator[Flag]:
    """Goldfeld and Quandt's test, on the thirds of lowest and highest fitted value."""
    from scipy.special import fdtrc

    problem, third = solution.problem, solution.problem.y.size // 3
    if third < 5:
        return
    ordered = solution.residuals[np.argsort(problem.y - solution.residuals * problem.sigma)]
    low, high = (np.linalg.norm(part) + 1e-300 for part in (ordered[:third], ordered[-third:]))
    ratio = max(low / high, high / low)
    if ratio > UNEVEN and fdtrc(third - 1, third - 1, ratio**2) < PATTERN_CHANCE / 2:
        other = "--residuals linear" if problem.log else "--residuals log"
        end = "top" if high > low else "bottom"
        yield Flag(
            "uneven_scatter",
            f"The residuals are {ratio:.2g} times as large at the {end} "
            f"of the response's range as at its other end (limit {UNEVEN:g}), and the intervals "
            f"assume that they are alike. Try {other}, a _u column or --interval bootstrap.",
        )


def constant_flags(solution: Solution, spread: Spread) -> Iterator[Flag]:
    """Constants on a bound, or with an interval that the data do not close."""
    for name, value, ends in zip(solution.problem.free, solution.theta, spread.ends.T, strict=True):
        if value in solution.problem.bounds[name]:
            yield Flag(
                "at_bound",
                f"{name} has stopped at its bound, {value:g}, so it has no standard uncertainty "
                "and its interval is one-sided. Widen the bounds, or fix it.",
            )
        elif np.isnan(ends).any():
            side = " or ".join(np.array(["lower", "upper"])[np.isnan(ends)])
            yield Flag(
                "open_interval",
                f"The rows set no {side} limit on {name}, so its value means little and it has no "
                "standard uncertainty. Widen the range of the data, or fix a constant.",
            )


def range_flags(solution: Solution, law: Law) -> Iterator[Flag]:
    """Rows wholly outside the published range: another regime, or a unit that was not given."""
    for name, values in solution.problem.columns.items():
        low, high = law.ranges.get(name, (-np.inf, np.inf))
        if values.min() > high * (1 + 1e-3) or values.max() < low * (1 - 1e-3):
            yield Flag(
                "outside_range",
                f"{name} is {values.min():.4g} to {values.max():.4g} here, wholly outside the "
                f"{low:g} to {high:g} of the published constants. If it is not in SI, put its "
                "unit in the header.",
            )


def size_flags(solution: Solution, spread: Spread, law: Law) -> Iterator[Flag]:
    """Constants whose whole interval is of another order than the published value."""
    for name, value, ends in zip(solution.problem.free, solution.theta, spread.ends.T, strict=True):
        published = law.constants[name].published
        ratios = ends / (published or np.nan)
        if (ratios > FAR).all() or ((ratios > 0) & (ratios < 1 / FAR)).all():
            yield Flag(
                "far_from_published",
                f"{name} is {value / published:.3g} times the published {published:.4g}, beyond "
                f"the factor of {FAR:g} that suggests a wrong unit. A column is SI unless its "
                "header has a unit, as in 'p_max [kPa]'.",
            )
