"""Evaluate, differentiate and invert a formula on named arrays."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fitting.operations import COMPARISONS, LOGIC, OPERATIONS
from fitting.syntax import Node, parse
from reduction.arrays import Array
from reduction.errors import FitError, suggest

BUILT_IN = {"pi": math.pi}


def evaluate(text: str, values: Mapping[str, Any]) -> Any:
    """The value of an expression whose names are keys of `values`; NaN where it has none."""
    with np.errstate(all="ignore"):
        return _value(parse(text), values)


def numbers(cells: Any) -> Array:
    """Cells as floats, with NaN for those that are empty or not numbers."""
    array = np.asarray(cells)
    if array.dtype.kind in "biuf":
        return array.astype(float, copy=False)
    converted = pd.to_numeric(pd.Series(array.ravel().astype(str)).str.strip(), errors="coerce")
    return converted.to_numpy(float, na_value=np.nan).reshape(array.shape)


def words(cells: Any) -> Array:
    """Cells as text, with '' for those that are empty."""
    array = np.asarray(cells)
    text = ["" if pd.isna(c) else f"{c:.12g}" if isinstance(c, float) else c for c in array.flat]
    return np.array([str(word).strip() for word in text], str).reshape(array.shape)


def _value(node: Node, values: Mapping[str, Any]) -> Any:
    if node.op in OPERATIONS:
        return OPERATIONS[node.op].apply(*(_number(arg, values) for arg in node.args))
    if node.op in LOGIC:
        return LOGIC[node.op](*(np.nan_to_num(_number(arg, values)) for arg in node.args))
    if node.args:
        return _compared(node, values)
    if node.op != "name":
        return node.leaf
    name = str(node.leaf)
    if name not in values and name not in BUILT_IN:
        raise FitError(f"no column '{name}'; {suggest(name, map(str, values))}")
    return np.asarray(values[name] if name in values else BUILT_IN[name])


def _number(node: Node, values: Mapping[str, Any]) -> Array:
    cells = _value(node, values)
    if _is_text(cells):
        raise FitError(f"'{node.leaf}' holds text; compare it with text in quotes")
    return numbers(cells)


def _is_text(cells: Any) -> bool:
    if np.asarray(cells).dtype.kind in "biuf":
        return False
    return bool(np.isnan(numbers(cells)).all() and (words(cells) != "").any())


def _compared(node: Node, values: Mapping[str, Any]) -> Any:
    a, b = (_value(arg, values) for arg in node.args)
    if node.op == "in":
        return np.strings.find(words(b), words(a)) >= 0
    if not (isinstance(a, str) or isinstance(b, str) or (_is_text(a) and _is_text(b))):
        return COMPARISONS[node.op](*(_number(arg, values) for arg in node.args))
    if node.op not in ("==", "!=") and any(np.asarray(x).dtype.kind in "iuf" for x in (a, b)):
        raise FitError(f"'{node.op}' cannot compare numbers with text; write a bare number, in SI")
    a, b = words(a), words(b)
    return COMPARISONS[node.op](1.0 * (a > b), 1.0 * (a < b))


def differentiate(
    node: Node, values: Mapping[str, Any], constants: Collection[str]
) -> tuple[Any, dict[str, Any]]:
    """The value, and its exact derivative by each of the `constants` that it depends on."""
    if node.op not in OPERATIONS:
        own = node.op == "name" and node.leaf in constants
        return _number(node, values), {str(node.leaf): 1.0} if own else {}
    operation = OPERATIONS[node.op]
    args, inner = zip(*(differentiate(arg, values, constants) for arg in node.args), strict=True)
    value = operation.apply(*args)
    slopes: dict[str, Any] = {}
    for rule, below in zip(operation.slopes, inner, strict=True):
        outer = rule(value, *args) if below else 0.0
        for name, slope in below.items():
            slopes[name] = slopes[name] + outer * slope if name in slopes else outer * slope
    return value, slopes


def is_linear(node: Node, constants: Collection[str]) -> bool:
    """Whether the formula is linear in all of these constants at once."""
    depends = [any(name in constants for name in arg.names()) for arg in node.args]
    passes = node.op in ("+", "-") or not any(depends)
    passes |= (node.op == "*" and not all(depends)) or (node.op == "/" and not depends[1])
    return passes and all(is_linear(arg, constants) for arg in node.args)


def is_invertible(node: Node) -> bool:
    """Whether the formula has one name, once, under operations that can be undone."""
    holding = [arg for arg in node.args if _unknowns(arg)]
    if len(holding) != 1:
        return node.op == "name"
    undone = node.op in OPERATIONS and bool(OPERATIONS[node.op].inverses)
    return undone and is_invertible(holding[0])


def invert(node: Node, value: Any) -> Any:
    """What the one name of an invertible formula must be for the formula to equal `value`."""
    if node.op == "name":
        return value
    side = next(index for index, arg in enumerate(node.args) if _unknowns(arg))
    args = [None if index == side else _value(arg, {}) for index, arg in enumerate(node.args)]
    with np.errstate(all="ignore"):
        return invert(node.args[side], OPERATIONS[node.op].inverses[side](value, *args))


def _unknowns(node: Node) -> list[str]:
    return [name for name in node.names() if name not in BUILT_IN]
