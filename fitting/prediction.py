"""Evaluate a law at one point, with its published or its refitted constants."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from fitting.curve import Curve
from fitting.entries import Stored
from fitting.formula import evaluate, invert, is_invertible
from fitting.law import Law
from fitting.options import number
from fitting.problem import on_scale
from fitting.syntax import parse
from fitting.tables import registered_unit, variable_value
from reduction import __version__
from reduction.errors import FitError, suggest
from reduction.flags import Flag, dump_flags
from reduction.registry import registry
from reduction.result import FORMAT_VERSION
from reduction.uncertainty import Part

_NEW_RUN = ("_prediction_lo", "_prediction_hi")
_MARGIN = 0.005  # a nominal value this near a measured end of a range is not outside it


def choose(fits: Sequence[Stored], wanted: str | None, path: object) -> Stored:
    """One of the stored fits: the only one, or that of a name, a law or a number from 1."""
    found = [fit for fit in fits if wanted in (None, fit.name)]
    found = found or [f for i, f in enumerate(fits, 1) if wanted in (f.curve.law.name, str(i))]
    if len(found) == 1:
        return found[0]
    if not fits:
        raise FitError(f"{path} holds no fits")
    held = ", ".join(f"{index} {fit.name}" for index, fit in enumerate(fits, 1))
    raise FitError(
        f"{path} holds {len(found) or 'no'} fits{f' of {wanted}' if wanted else ''}; choose by "
        f"name or number ({held}), as in: tanklab predict 1 --fit {path}"
    )


def predict_published(law: Law, keys: Mapping[str, Any]) -> xr.Dataset:
    """The law with its published constants, or with those among the keys."""
    values = {}
    for name, constant in law.constants.items():
        if name not in keys and constant.published is None:
            raise FitError(
                f"{law.name} has no published {name}; give {name}=, or a refit with --fit"
            )
        values[name] = number(name, keys.get(name, constant.published))
    inputs = {key: value for key, value in keys.items() if key not in values}
    given = ", except those given" if len(inputs) < len(keys) else ""
    note = f"The constants are the published ones{given}, and have no stated uncertainty."
    if law.table:
        note += f" For an interval, refit them: tanklab fit {law.name} published -o DIR."
    return _predict(Stored(law.name, Curve(law, values, law.ranges), [], False), inputs, note)


def predict_refitted(fit: Stored, keys: Mapping[str, Any]) -> xr.Dataset:
    """The refit with its intervals. It brings its flags along."""
    flags = [replace(flag, message=f"In the fit: {flag.message}") for flag in fit.flags]
    note = f"The constants were refitted{' to simulated data' * fit.simulated}."
    return _predict(fit._replace(flags=flags), keys, note)


def _predict(fit: Stored, keys: Mapping[str, Any], note: str) -> xr.Dataset:
    curve, law = fit.curve, fit.curve.law
    at, stated = _inputs(curve, keys)
    with np.errstate(all="ignore"):
        variables = _results(curve, at, stated)
    assumed = [f"{name} is taken as {at[name]:g}." for name in at if name not in keys]
    if curve.free:
        lo, hi = (value for name, (_, value, _) in variables.items() if name.endswith(_NEW_RUN))
        note += f" One new run should give {lo:.4g} to {hi:.4g} (95 %).".replace("nan", "?")
    attrs = {
        "model": fit.name,
        "settings": json.dumps(at | {f"{name}_u": u for name, u in stated.items()}),
        "budget": "{}",
        "simulated": int(fit.simulated),
        "tanklab_version": __version__,
        "format_version": FORMAT_VERSION,
        "flags": dump_flags([*_range_flags(curve, at), *fit.flags]),
        "notes": json.dumps([law.formula, " ".join([note, *assumed])], ensure_ascii=False),
    }
    return xr.Dataset(variables, attrs=attrs)


def _inputs(curve: Curve, keys: Mapping[str, Any]) -> tuple[dict[str, float], dict[str, float]]:
    """The variables in SI, and their stated uncertainties."""
    names = {key: name for name in curve.law.variables for key in (name, f"{name}_u")}
    given = {}
    for key, value in keys.items():
        if key not in names:
            raise FitError(f"unknown input '{key}'; {suggest(key, curve.law.variables)}")
        given[key] = variable_value(key, value, curve.units.get(names[key], ""))
        if given[key] < 0 and (key != names[key] or curve.law.ranges.get(key, (-1,))[0] >= 0):
            raise FitError(f"{key}={value}: it cannot be negative")
    at = {name: float(value) for name, value in curve.inputs(given).items()}
    return at, {name: given[f"{name}_u"] for name in at if f"{name}_u" in given}


def _results(curve: Curve, at: Mapping[str, float], stated: Mapping[str, float]) -> dict[str, Any]:
    """The response with its intervals, as the variables of a Dataset."""
    law, centre = curve.law, curve.predict(at)
    if not np.isfinite(centre + _solved(law, centre)):
        inputs = ", ".join(f"{key}={value:g}" for key, value in at.items())
        raise FitError(f"{law.formula} has no value at {inputs}")
    parts = _input_parts(curve, at, stated) | (curve.parts(at) if curve.free else {})
    parts = parts or {"unknown": Part(math.nan)}
    u = math.hypot(*(part.u for part in parts.values())) * (centre if curve.log else 1)
    u = abs(_solved(law, centre + 1e-3 * u) - _solved(law, centre - 1e-3 * u)) / 2e-3
    name = law.measured[0] if is_invertible(parse(law.response)) else "response"
    known = registry().get(name) if law.is_named else None
    unit = {"units": curve.units.get(name) or (known and known.unit) or ""}
    meaning = known.meaning if known else law.response if name == "response" else ""
    variables = {name: ((), _solved(law, centre), unit | {"long_name": meaning})}
    variables[f"{name}_u"] = ((), u, unit)
    variables |= {f"{name}_{end}": ((), v, unit) for end, v in _ends(curve, centre, parts).items()}
    if curve.free:
        ends = _ends(curve, centre, parts | {"scatter": curve.scatter})
        variables |= {f"{name}_prediction_{end}": ((), v, unit) for end, v in ends.items()}
    return variables


def _solved(law: Law, value: Any) -> float:
    """The column that the response is a formula of, where it can be solved for it."""
    response = parse(law.response)
    return float(invert(response, value) if is_invertible(response) else value)


def _ends(curve: Curve, centre: Any, parts: Mapping[str, Part]) -> dict[str, float]:
    """The 95 % interval, without an end that has passed through a pole, as of 1/duration."""
    middle, nearby = (_solved(curve.law, centre + 1e-6 * k * abs(centre or 1)) for k in (0, 1))
    ends = [_solved(curve.law, end) for end in curve.around(centre, parts)]
    lo, hi = ends if nearby >= middle else ends[::-1]
    return {"lo": lo if lo <= middle else math.nan, "hi": hi if hi >= middle else math.nan}


def _input_parts(
    curve: Curve, at: Mapping[str, float], stated: Mapping[str, float]
) -> dict[str, Part]:
    values = {**at, **curve.values}
    slopes = on_scale(parse(curve.law.model), values, list(stated), curve.log)[1]
    pairs = zip(stated.items(), slopes, strict=True)
    return {f"{name}_u": Part(float(slope * u)) for (name, u), slope in pairs}


def _range_flags(curve: Curve, at: Mapping[str, float]) -> Iterator[Flag]:
    for name, value in at.items():
        low, high = curve.ranges.get(name, (-math.inf, math.inf))
        if value < low - _MARGIN * abs(low) or value > high + _MARGIN * abs(high):
            unit = f" {curve.units.get(name) or registered_unit(name)}".removesuffix(" 1").rstrip()
            yield Flag(
                "outside_range",
                f"{name} = {value:g} is outside the range measured, {low:.4g} to {high:.4g}{unit}, "
                "so this is an extrapolation. A bare number is SI.",
            )
    for condition, case in curve.law.untested.items():
        if not curve.free and evaluate(condition, at):
            yield Flag("outside_range", f"The law was not measured with {case}.")
