"""All that a formula can do: each operation, its derivatives and its inverses."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Rule = Callable[..., Any]


class Operation(NamedTuple):
    """`slopes` and `inverses` have a rule for each argument, and take (result, *arguments)."""

    apply: Rule
    slopes: tuple[Rule, ...]
    inverses: tuple[Rule, ...] = ()


ARITHMETIC = {
    "+": Operation(
        np.add, (lambda y, a, b: 1.0,) * 2, (lambda y, a, b: y - b, lambda y, a, b: y - a)
    ),
    "-": Operation(
        np.subtract,
        (lambda y, a, b: 1.0, lambda y, a, b: -1.0),
        (lambda y, a, b: y + b, lambda y, a, b: a - y),
    ),
    "*": Operation(
        np.multiply,
        (lambda y, a, b: b, lambda y, a, b: a),
        (lambda y, a, b: y / b, lambda y, a, b: y / a),
    ),
    "/": Operation(
        np.divide,
        (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
        (lambda y, a, b: y * b, lambda y, a, b: a / y),
    ),
    "**": Operation(
        np.power,
        (lambda y, a, b: b * a ** (b - 1), lambda y, a, b: y * np.log(np.where(a == 0, 1, a))),
        (lambda y, a, b: y ** (1 / b), lambda y, a, b: np.log(y) / np.log(a)),
    ),
}

_LOG = Operation(np.log, (lambda y, a: 1 / a,), (lambda y, a: np.exp(y),))
FUNCTIONS = {
    "sqrt": Operation(np.sqrt, (lambda y, a: 0.5 / y,), (lambda y, a: y**2,)),
    "exp": Operation(np.exp, (lambda y, a: y,), (lambda y, a: np.log(y),)),
    "log": _LOG,
    "ln": _LOG,
    "log10": Operation(np.log10, (lambda y, a: 1 / (a * np.log(10)),), (lambda y, a: 10**y,)),
    "sin": Operation(np.sin, (lambda y, a: np.cos(a),)),
    "cos": Operation(np.cos, (lambda y, a: -np.sin(a),)),
    "tan": Operation(np.tan, (lambda y, a: 1 + y**2,)),
    "asin": Operation(np.arcsin, (lambda y, a: 1 / np.sqrt(1 - a**2),)),
    "acos": Operation(np.arccos, (lambda y, a: -1 / np.sqrt(1 - a**2),)),
    "atan": Operation(np.arctan, (lambda y, a: 1 / (1 + a**2),)),
    "sinh": Operation(np.sinh, (lambda y, a: np.cosh(a),)),
    "cosh": Operation(np.cosh, (lambda y, a: np.sinh(a),)),
    "tanh": Operation(np.tanh, (lambda y, a: 1 - y**2,)),
    "abs": Operation(np.abs, (lambda y, a: np.sign(a),)),
    "min": Operation(np.minimum, (lambda y, a, b: 1.0 * (a <= b), lambda y, a, b: 1.0 * (a > b))),
    "max": Operation(np.maximum, (lambda y, a, b: 1.0 * (a >= b), lambda y, a, b: 1.0 * (a < b))),
}
OPERATIONS = ARITHMETIC | FUNCTIONS


def _equal(a: Any, b: Any) -> Any:
    """Equal but for rounding, so that 35 mm / 500 mm == 0.07."""
    return np.isclose(a, b, rtol=1e-9, atol=0)


COMPARISONS: dict[str, Rule] = {
    "==": _equal,
    "!=": lambda a, b: ~_equal(a, b),
    "<": lambda a, b: (a < b) & ~_equal(a, b),
    ">": lambda a, b: (a > b) & ~_equal(a, b),
    "<=": lambda a, b: (a < b) | _equal(a, b),
    ">=": lambda a, b: (a > b) | _equal(a, b),
}
LOGIC: dict[str, Rule] = {"and": np.logical_and, "or": np.logical_or, "not": np.logical_not}
