"""Where along one variable a fitted law is highest or lowest."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fitting.curve import Curve
from fitting.options import FitOptions
from fitting.tables import variable_value
from reduction.arrays import Array
from reduction.errors import FitError, suggest
from reduction.flags import Flag
from reduction.uncertainty import student

_DRAWS = 4000


class Optimum(NamedTuple):
    """The `value` of a variable at the optimum, and the response there with its band."""

    sense: str
    variable: str
    at: Mapping[str, float]
    value: float
    u: float
    lo: float
    hi: float
    response: float
    response_lo: float
    response_hi: float


def find_optimum(curve: Curve, options: FitOptions) -> tuple[Optimum, list[Flag]]:
    """Search the range measured. The interval is that of the optima of plausible constants."""
    sense, name = ("maximum", options.maximum) if options.maximum else ("minimum", options.minimum)
    name, sign = str(name), 1 if options.maximum else -1
    at = _others(curve, name, options.at, sense)
    low, high = curve.ranges[name]
    value = float(_peaks(curve, at, name, sign, {})[0])
    peaks = _peaks(curve, at, name, sign, _plausible(curve, options.seed))
    lo, hi = (end if low < end < high else math.nan for end in np.quantile(peaks, [0.025, 0.975]))
    u, flags = float(hi - lo) / (2 * student(curve.dof)), []
    measured = f"the range measured, {low:.4g} to {high:.4g}"
    if not low < value < high:
        message = f"The law has no {sense} of its own for {name} within {measured}: it is "
        message += f"{'highest' if sign > 0 else 'lowest'} at the end, {value:.4g}."
        flags.append(Flag("no_optimum", f"{message} Widen the range, or try a curved form."))
        value = u = lo = hi = math.nan
    elif math.isnan(u):
        message = f"The interval of the {sense} runs past {measured}. Measure {name} beyond it."
        flags.append(Flag("open_optimum", message))
    there = {**at, name: value}
    response = map(float, (curve.predict(there), *curve.band(there)))
    return Optimum(sense, name, at, value, u, float(lo), float(hi), *response), flags


def _others(curve: Curve, name: str, given: Mapping[str, str], sense: str) -> dict[str, float]:
    """The values of the other variables: as given, or the one value that all rows have."""
    for key in (name, *given):
        if key not in curve.law.variables:
            raise FitError(f"{sense}: no variable '{key}'; {suggest(key, curve.law.variables)}")
    if name in given:
        raise FitError(f"at: {name} is the variable whose {sense} is sought")
    at = {}
    for key, (low, high) in curve.ranges.items():
        if key in given:
            at[key] = variable_value(key, given[key], curve.units.get(key, ""))
        elif key != name and high - low > 0.01 * max(abs(low), abs(high)):
            raise FitError(f"{sense}: give --at {key}=VALUE; it is {low:.4g} to {high:.4g} here")
        elif key != name:
            at[key] = (low + high) / 2
    return at


def _plausible(curve: Curve, seed: int) -> dict[str, Array]:
    """Sets of constants drawn from Student's distribution with the fit's covariance."""
    rng, scale = np.random.default_rng(seed), np.sqrt(np.diag(curve.covariance)) + 1e-300
    correlation = curve.covariance / scale / scale[:, None]
    steps = rng.multivariate_normal(0 * scale, correlation, _DRAWS, check_valid="ignore") * scale
    steps *= np.sqrt(curve.dof / rng.chisquare(curve.dof, (_DRAWS, 1)))
    steps += rng.normal(size=(_DRAWS, 1)) * curve.shift
    return {name: curve.values[name] + steps[:, i, None] for i, name in enumerate(curve.free)}


def _peaks(
    curve: Curve, at: Mapping[str, float], name: str, sign: int, constants: Mapping[str, Any]
) -> Array:
    """The optimum for each set of constants, on a grid that closes in on it."""
    grid = np.linspace(*curve.ranges[name], 201)[None]
    for _ in range(7):
        heights = np.nan_to_num(sign * curve.predict({**at, name: grid}, constants), nan=-np.inf)
        grid, best = np.broadcast_to(grid, heights.shape), heights.argmax(-1)[:, None]
        around = np.clip(best + np.array([-1, 0, 1]), 0, grid.shape[-1] - 1)
        before, peak, after = np.take_along_axis(grid, around, -1).T
        grid = np.linspace(before, after, 13, axis=-1)
    return peak
