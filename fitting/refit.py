"""Refit a law or a formula to a table, from end to end."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fitting import checks, compare, groups, intervals, tables, weights
from fitting.curve import Curve
from fitting.determined import solve_determined
from fitting.disagreement import disagreements
from fitting.fit import Fit, Fitted
from fitting.intervals import Spread
from fitting.optimum import find_optimum
from fitting.options import FitOptions
from fitting.problem import Problem
from fitting.request import check_law
from fitting.rows import row_names
from fitting.sample import Sample, gather
from fitting.solution import Solution, refine, robustly
from fitting.syntax import parse
from fitting.tables import Source, Table
from reduction.arrays import Array
from reduction.errors import ConvergenceError, FitError
from reduction.flags import Flag
from reduction.uncertainty import Part, student


def refit(
    text: str,
    source: Source,
    keys: Mapping[str, Any] | None = None,
    *,
    folder: Path = Path(),
    **given: Any,
) -> Fit:
    """Fit the law or formula `text`. `given` are FitOptions, and paths start at `folder`.

    `keys` map variables to columns or values, and constants to starts.
    """
    options, law = FitOptions.parse(given), check_law(text)
    sources = [tables.load(table, law, folder) for table in (source, *options.pool)]
    with np.errstate(all="ignore"):
        return _fit(text, sources, keys or {}, options)


def _fit(text: str, sources: Sequence[Table], keys: Mapping[str, Any], options: FitOptions) -> Fit:
    sample = gather(text, sources, keys, options)
    law, used, labels = sample.law, sample.used, sample.labels(options.group)
    weighing = weights.stated(sample.table, used, law, options.weights)
    solution, flags = _solved(sample, sample.problem(options, weighing.own))
    solution = weights.weigh(solution, weighing, options.weights)
    solution = _converged(robustly(solution) if options.robust else solution)
    left = None if labels is None else groups.leave_out(solution, labels, str(options.group))
    spread = _spread(solution, left, options)
    curve = _curve(sample, solution, spread, left, weighing.shared)
    wild, outliers = checks.outliers(solution), np.zeros_like(used)
    outliers[used] = wild

    flags = [*sample.flags, *flags, *weighing.flags, *spread.flags]
    flags += disagreements(left) if left else _between_sources(sample, solution)
    flags += checks.outlier_flags(solution, wild, row_names(sample.table)[used])
    flags += checks.pattern_flags(solution, wild, grouped=bool(left))
    flags += checks.range_flags(solution, law)
    flags += checks.size_flags(solution, spread, law)
    optimum = None
    if options.maximum or options.minimum:
        optimum, doubts = find_optimum(curve, options)
        flags += doubts
    own = compare.score(law.name, solution, labels)
    rivals = [_rival(r, sources, keys, options, sample, solution) for r in options.compare]
    return Fit(
        name=options.name or (law.name if law.is_named else law.measured[0]),
        curve=curve,
        constants=_constants(solution, spread, curve),
        table=sample.table,
        used=used,
        outliers=outliers,
        statistics=_statistics(solution, weighing, left),
        verdict=compare.against_published(solution, curve),
        scores=[own, *rivals],
        groups=left.groups() if left else [],
        optimum=optimum,
        flags=flags,
        notes=[*sample.notes, *weighing.notes, *_notes(sample, spread, curve, options)],
        where=options.where,
        group=options.group,
        simulated=any(source.simulated for source in sources),
    )


def _solved(sample: Sample, problem: Problem) -> tuple[Solution, list[Flag]]:
    """The best fit. A refusal says if a constant looks like a misspelt column."""
    try:
        return solve_determined(problem, sample.law.constants)
    except FitError as error:
        hints = [flag.message for flag in sample.flags if flag.code == "constant_like_column"]
        raise FitError(". ".join([str(error), *hints[:1]])) from None


def _converged(solution: Solution) -> Solution:
    if not solution.converged:
        reached = ", ".join(f"{name} = {value:.3g}" for name, value in solution.values.items())
        raise ConvergenceError(
            f"the fit does not settle, and had reached {reached}: the rows may not determine "
            "every constant. Give starts or bounds, or fix one"
        )
    return solution


def _spread(solution: Solution, left: groups.LeftOut | None, options: FitOptions) -> Spread:
    """The intervals by the method asked for, within the bounds and with their doubts."""
    if options.interval == "bootstrap" and not solution.exact:
        units = left.index if left else None
        spread = intervals.by_bootstrap(solution, units, options.resamples, options.seed)
    elif left:
        spread = groups.by_jackknife(left)
    else:
        methods = {"covariance": intervals.by_covariance, "profile": intervals.by_profile}
        spread = methods.get(options.interval, intervals.by_best)(solution)
    ends = np.clip(spread.ends, *solution.problem.limits)
    spread = replace(
        spread, ends=ends, flags=[*spread.flags, *checks.constant_flags(solution, spread)]
    )
    return groups.qualified(spread, left) if left else spread


def _curve(
    sample: Sample,
    solution: Solution,
    spread: Spread,
    left: groups.LeftOut | None,
    shared: Array | None,
) -> Curve:
    problem = solution.problem
    scatter = Part(solution.scatter * math.sqrt(np.mean(problem.sigma**2)), problem.dof)
    if left and not solution.exact:
        estimate = groups.new_group_scatter(left)
        scatter = Part(estimate.u, estimate.dof)
    return Curve(
        sample.law,
        solution.values,
        {name: (float(x.min()), float(x.max())) for name, x in problem.columns.items()},
        {name: unit for name, unit in sample.inputs.items() if unit},
        problem.free,
        spread.covariance,
        solution.influence @ ((0.0 if shared is None else shared) / problem.sigma),
        float(spread.dof),
        scatter,
    )


def _constants(solution: Solution, spread: Spread, curve: Curve) -> dict[str, Fitted]:
    """Each constant, with what the rows share added to its error bar in quadrature."""
    constants = {
        name: Fitted(curve.values[name], published=c.published, held=True)
        for name, c in curve.law.constants.items()
    }
    reach = np.hypot(spread.ends - solution.theta, student(math.inf) * curve.shift)
    ends = np.clip(solution.theta + reach * np.array([[-1], [1]]), *solution.problem.limits)
    for index, name in enumerate(curve.free):
        lo, hi = map(float, ends[:, index])
        u = math.sqrt(curve.covariance[index, index] + curve.shift[index] ** 2)
        if math.isnan(hi - lo) or curve.values[name] in solution.problem.bounds[name]:
            u = math.nan
        constants[name] = replace(constants[name], u=u, lo=lo, hi=hi, held=False)
    return constants


def _statistics(
    solution: Solution, weighing: weights.Weighing, left: groups.LeftOut | None
) -> dict[str, float]:
    problem = solution.problem
    errors, weight = solution.residuals * problem.sigma, problem.sigma**-2.0
    total = float(weight @ (problem.y - np.average(problem.y, weights=weight)) ** 2)
    varies = total > problem.y.size * problem.rounding**2
    statistics = {
        "dof": problem.dof,
        "residual_sd": math.sqrt(errors @ errors / problem.dof),
        "r_squared": 1 - float(weight @ errors**2) / total if varies else math.nan,
    }
    if weighing.own is not None:
        statistics["reduced_chi2"] = weighing.reduced_chi2
    return statistics | ({"groups": len(left.names)} if left else {})


def _rival(
    text: str,
    sources: Sequence[Table],
    keys: Mapping[str, Any],
    options: FitOptions,
    own: Sample,
    solution: Solution,
) -> compare.Score:
    """Fit another law to the same rows, with the same scale, weights and loss."""
    plain = FitOptions(where=options.where, group=options.group, residuals=own.law.residuals)
    try:
        sample = gather(text, sources, keys, plain, rival_of=own.law)
        if parse(sample.law.response) != parse(own.law.response):
            raise FitError(f"its response must be {own.law.response}, as the law's is")
        if (lost := own.used & ~sample.used).any():
            raise FitError(
                f"it has no value in {lost.sum()} of the rows; leave them out with --where"
            )
        problem = replace(sample, used=own.used).problem(plain, solution.problem.sigma)
        found, _ = solve_determined(problem, sample.law.constants)
        if options.robust:
            found = refine(replace(found.problem, knee=solution.problem.knee), found.theta)
        return compare.score(sample.law.name, found, own.labels(options.group))
    except FitError as error:
        raise FitError(f"compare '{text}': {error}") from None


def _sources(sample: Sample) -> Array | None:
    """The column `source`, where it tells a few sets of rows apart."""
    labels = sample.labels("source" if "source" in sample.table else None)
    return labels if labels is not None and 1 < len(set(labels)) <= labels.size / 3 else None


def _between_sources(sample: Sample, solution: Solution) -> Iterator[Flag]:
    """A study that disagrees is named even if no groups were asked for."""
    if (labels := _sources(sample)) is not None and len(set(labels)) <= groups.MOST:
        yield from disagreements(groups.leave_out(solution, labels, "source"))


def _notes(sample: Sample, spread: Spread, curve: Curve, options: FitOptions) -> Iterator[str]:
    if options.robust:
        yield "The loss is Cauchy's."
    shared = ", and include the uncertainty that all rows share" if curve.shift.any() else ""
    yield f"The intervals come from {spread.method}{shared}."
    if not options.group and _sources(sample) is not None:
        yield "They take the rows as independent; if a source's rows are not, give --group source."
