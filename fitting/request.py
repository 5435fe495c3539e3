"""What the user asks for, sorted into a law, its constants and the columns of its variables."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from fitting.formula import BUILT_IN
from fitting.law import Constant, Law
from fitting.laws import get_law
from fitting.options import FitOptions, number
from fitting.syntax import parse, sides
from reduction.errors import FitError, suggest
from reduction.flags import Flag

MOST_CONSTANTS = 30
# Names that `--json` and fits.json have another use for.
_TAKEN = (
    *("points", "flags", "law", "refit", "dof", "groups", "residual_sd", "r_squared"),
    *("reduced_chi2", "aicc", "cv_rms", "published_p", "optimum"),
)


def check_law(text: str) -> Law | None:
    """The law of this name; or None for a formula, once it is found to be allowed."""
    if not isinstance(text, str):
        raise FitError(f"a law is a name or a formula in text, not {type(text).__name__}")
    if "=" not in text:
        return get_law(text.strip())
    for side in sides(text):
        parse(side)
    return None


def own_law(
    formula: str, columns: Collection[str], keys: Mapping[str, Any], options: FitOptions
) -> Law:
    """A user's formula as a law. A name is a constant unless it is, or is mapped to, a column."""
    response, model = sides(formula)
    declared = {*options.fix, *options.free, *options.bounds}
    declared |= {name for name, given in keys.items() if is_number(given)}
    known = {*columns, *keys, *BUILT_IN} - declared | set(parse(response).names())
    names = [name for name in parse(model).names() if name not in known]
    if not parse(response).names():
        raise FitError(f"the response '{response}' must be made of columns")
    if not 0 < len(names) <= MOST_CONSTANTS:
        raise FitError(
            f"'{model}' has {len(names)} constants, and must have 1 to {MOST_CONSTANTS}; a name "
            "that is a column counts as a variable, unless you give it a start (a=1)"
        )
    companions = [f"{name}_{end}" for name in names for end in ("u", "lo", "hi", "published")]
    if taken := [name for name in names if name in _TAKEN or name in companions]:
        raise FitError(f"the constant '{taken[0]}' has the name of another result; rename it")
    text = " ".join(f"{response} = {model}".split())
    return Law(text, text, dict.fromkeys(names, Constant()))


def is_number(given: Any) -> bool:
    """Whether the value of a key is a number, and so not a column."""
    try:
        number("", given)
    except FitError:
        return False
    return True


def constants_of(law: Law, keys: Mapping[str, Any], options: FitOptions) -> dict[str, Constant]:
    """The law's constants with the user's starts, and fixed or freed as the user says."""
    for option in ("fix", "free", "bounds"):
        for name in getattr(options, option):
            if name not in law.constants:
                raise FitError(f"{option}: no constant '{name}'; {suggest(name, law.constants)}")
    constants = {}
    for name, constant in law.constants.items():
        start = options.fix.get(name) or options.free.get(name) or keys.get(name)
        freed = name in options.free or name in options.bounds
        if start is not None and constant.fixed and not freed and name not in options.fix:
            raise FitError(
                f"{name}={start} is a start, but {law.name} holds {name}; "
                f"give --fix {name}={start} or --free {name}"
            )
        if name in options.fix and start is None and constant.published is None:
            raise FitError(f"fix: {name} has no published value; write {name}=VALUE")
        constants[name] = replace(
            constant,
            start=constant.start if start is None else number(name, start),
            fixed=name in options.fix or (constant.fixed and not freed),
        )
        low, high = options.limits(name)
        if start is not None and not low <= number(name, start) <= high:
            raise FitError(f"the start {name}={start} is outside its bounds, {low:g} to {high:g}")
    if all(constant.fixed for constant in constants.values()):
        raise FitError("every constant is fixed, so there is nothing to fit")
    return constants


def check_keys(law: Law, keys: Mapping[str, Any], inputs: Collection[str]) -> None:
    """Refuse a key that had no effect. `inputs` are the other columns that were looked at."""
    known = [*law.constants, *law.measured, *law.variables, *inputs]
    known += [f"{name}_u" for name in law.measured]
    for key in keys:
        if key not in known:
            hint = f"write --{key}" if key in FitOptions.model_fields else suggest(key, known)
            raise FitError(f"'{key}' is neither a constant nor a variable of the law; {hint}")


def misspelt(law: Law, keys: Collection[str], columns: Collection[str]) -> list[Flag]:
    """Flags for the constants of a formula that were probably meant to be columns."""
    unused = {c.casefold(): c for c in columns if c not in (*law.measured, *law.variables)}
    return [
        Flag(
            "constant_like_column",
            f"'{name}' is no column, so it counts as a constant; did you mean the column "
            f"'{unused[near[0]]}'? If not, give it a start ({name}=1).",
        )
        for name in ([] if law.is_named else law.constants)
        if name not in keys and len(name) > 1
        if (near := difflib.get_close_matches(name.casefold(), unused, n=1, cutoff=0.82))
    ]
