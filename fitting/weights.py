"""Weights from stated uncertainties, and the part of those that all rows share.

A stated uncertainty may be too small, because the law is not exact, or mostly a calibration that
every run shares and that no number of runs averages out. The residuals show which.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fitting.formula import differentiate, numbers
from fitting.law import Law
from fitting.problem import influence
from fitting.rows import columns_of, listing, row_names
from fitting.solution import Solution, refine
from fitting.syntax import parse
from reduction.arrays import Array
from reduction.errors import FitError
from reduction.flags import Flag

SIGNIFICANCE = 0.01
_FLOORS = np.geomspace(0.03, 100, 22)  # extra scatter, in units of the median uncertainty
_EVIDENCE = 1.0  # the fall in deviance that it must bring


@dataclass
class Weighing:
    """`own` is each row's independent uncertainty, `shared` the rest; both on the fit's scale."""

    own: Array | None = None
    shared: Array | None = None
    reduced_chi2: float = math.nan
    notes: list[str] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)


def stated(table: pd.DataFrame, used: Array, law: Law, mode: str) -> Weighing:
    """What the table says of the response's uncertainty in the rows used."""
    rows, columns = table[used], " or ".join(f"{name}_u" for name in law.measured)
    total, own = (_propagated(rows, law, ending) for ending in ("_u", "_u_scatter"))
    if total is None and mode == "stated":
        raise FitError(f"weights=stated needs a column {columns}")
    if total is None or mode == "none":
        return Weighing()
    weighing = Weighing(total)
    if own is not None and (known := np.isfinite(total - own)).any():
        shared = np.sqrt(np.maximum(total**2 - own**2, 0))
        weighing = Weighing(own, np.where(known, shared, np.median(shared[known])))
    u = np.asarray(weighing.own)
    lacking = ~(np.isfinite(u) & (u > 0))
    if lacking.any():
        what = (
            f"{columns} is empty or not positive in {listing(row_names(table)[used][lacking], 4)}"
        )
        if mode == "stated":
            raise FitError(f"weights=stated: {what}")
        return _filled(weighing, lacking, what)
    return weighing


def _filled(weighing: Weighing, lacking: Array, what: str) -> Weighing:
    if weighing.own is None or lacking.mean() > 0.5:
        return Weighing(None, weighing.shared, notes=[f"All rows weigh the same, since {what}."])
    own = np.where(lacking, weighing.own[~lacking].max(), weighing.own)
    message = f"{what}. Those get the largest of the others; fill them in, or give --weights none."
    return Weighing(own, weighing.shared, flags=[Flag("weights_missing", message)])


def _propagated(rows: pd.DataFrame, law: Law, ending: str) -> Array | None:
    names = [name for name in law.measured if name + ending in rows]
    if not names:
        return None
    value, slopes = differentiate(parse(law.response), columns_of(rows, law.measured), names)
    parts = [slopes.get(name, 0.0) * numbers(rows[name + ending]) for name in names]
    negative = np.any([numbers(rows[name + ending]) < 0 for name in names], axis=0)
    u = np.where(negative, np.nan, np.linalg.norm(parts, axis=0))
    return u / np.abs(value) if law.residuals == "log" else u


def weigh(solution: Solution, weighing: Weighing, mode: str) -> Solution:
    """Hold a fit weighted by 1/u^2 against its residuals, and record the outcome in `weighing`."""
    from scipy.special import chdtr

    u, problem = weighing.own, solution.problem
    if u is None:
        return solution
    chi2 = weighing.reduced_chi2 = solution.cost / problem.dof
    below = float(chdtr(problem.dof, solution.cost))
    ratio = f"The rows scatter {math.sqrt(chi2):.2g} times their stated uncertainty"
    extra = 0.0
    if mode == "auto" and not solution.exact and not SIGNIFICANCE < below < 0.8:
        extra = _extra_scatter(solution)
    if extra:
        solution = refine(replace(problem, sigma=np.hypot(u, extra)), solution.theta)
        weighing.notes.append(
            f"{ratio}, and not in proportion to it: the weights are 1/(u² + {extra:.2g}²)."
        )
    else:
        weighing.notes.append(f"The weights are 1/u². {ratio}.")
    if mode == "auto" and weighing.shared is None and below < SIGNIFICANCE / 10:
        weighing.shared = u * math.sqrt(1 - chi2)
        weighing.notes.append("The rest of it is taken to be a calibration that all rows share.")
    return solution


def _extra_scatter(solution: Solution) -> float:
    """The t of variances proportional to u^2 + t^2, by restricted maximum likelihood."""
    u, dof = solution.problem.sigma, solution.problem.dof
    residuals, jacobian = solution.residuals * u, solution.jacobian * u

    def deviance(extra: float) -> float:
        sigma = np.hypot(u, extra)
        r, J = residuals / sigma, jacobian / sigma
        left = r - (influence(J) @ r) @ J
        volume = np.log(np.abs(np.diag(np.linalg.qr(J.T, mode="r")))).sum()
        return float(dof * np.log(left @ left) + 2 * np.log(sigma).sum() + 2 * volume)

    best = min(_FLOORS * np.median(u), key=deviance)
    return float(best) if deviance(best) < deviance(0.0) - _EVIDENCE else 0.0
