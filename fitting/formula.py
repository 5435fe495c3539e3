"""Arithmetic on named arrays. The text is walked as a tree and never run."""

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from reduction.errors import FitError, suggest

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def evaluate(text: str, values: Mapping[str, Any]) -> Any:
    """The value of an expression whose names are keys of `values`."""

    def walk(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=str() as word):
                return word
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=name) if name in values:
                return values[name]
            case ast.Name(id=name):
                raise FitError(f"no column '{name}'; {suggest(name, values)}")
            case ast.UnaryOp(op=op, operand=a) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](walk(a))
            case (
                ast.BinOp(left=a, op=op, right=b)
                | ast.BoolOp(op=op, values=[a, b])
                | ast.Compare(left=a, ops=[op], comparators=[b])
            ) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](walk(a), walk(b))
        raise FitError(f"'{ast.unparse(node)}' is not allowed in a formula")

    try:
        return walk(ast.parse(text.strip(), mode="eval").body)
    except SyntaxError:
        raise FitError(f"'{text}' is not a formula") from None
