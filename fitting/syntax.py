"""Read a formula into a tree of known operations. The text is parsed, and never run.

Every number is a float and the tree is small, so that no formula takes long to evaluate.
"""

import ast
import re
import warnings
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from fitting.operations import FUNCTIONS
from reduction.errors import FitError, suggest

LONGEST = 2000  # characters
DEEPEST = 120  # levels of nesting
LARGEST = 2000  # nodes, once `a < b < c` and `a in (b, c)` are written out
_SIGNS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="},
    **{ast.And: "and", ast.Or: "or"},
}
_QUOTED = r"""('[^']*'|"[^"]*")"""
_EQUALS = r"(?<![<>!=])=(?!=)"
_LAMBDA = "_lambda_"  # stands in for a name that physics uses and Python reserves


class Node(NamedTuple):
    """An operation on `args`, or a 'number', 'text' or 'name'. `leaf` is its value or text."""

    op: str
    args: tuple["Node", ...] = ()
    leaf: str | float = ""

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, from left to right."""
        yield self
        for arg in self.args:
            yield from arg.walk()

    def names(self) -> list[str]:
        """The names used, each once, in the order in which they are written."""
        return list(dict.fromkeys(str(node.leaf) for node in self.walk() if node.op == "name"))


def sides(formula: str) -> tuple[str, str]:
    """The response and the model of 'response = model'."""
    parts = [part.strip() for part in re.split(_EQUALS, formula)]
    if len(parts) != 2 or not all(parts):
        raise FitError(f"'{_brief(formula)}' is not of the form 'response = formula'")
    return parts[0], parts[1]


@lru_cache(maxsize=256)
def parse(text: str) -> Node:
    """The tree of an expression, or an error that says what is not allowed in it."""
    if len(text) > LONGEST:
        raise FitError(f"'{_brief(text)}' has {len(text)} characters; the limit is {LONGEST}")
    pieces = re.split(_QUOTED, text.strip())
    if "#" in "".join(pieces[::2]):
        raise FitError(f"'#' is not allowed in '{_brief(text)}'")
    pieces[::2] = map(_as_python, pieces[::2])
    try:
        with warnings.catch_warnings(action="ignore"):
            return _bounded(_convert(ast.parse("".join(pieces), mode="eval").body, 0))
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        hint = "compare with ==" if re.search(_EQUALS, text) else "check its brackets and operators"
        raise FitError(f"'{_brief(text)}' cannot be read; {hint}") from None


def _as_python(code: str) -> str:
    return re.sub(r"\s", " ", re.sub(r"\blambda\b", _LAMBDA, code.replace("^", "**")))


def _brief(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:77]}..."


def _convert(node: ast.expr, depth: int) -> Node:
    def below(*nodes: ast.expr) -> tuple[Node, ...]:
        return tuple(_convert(n, depth + 1) for n in nodes)

    if depth > DEEPEST:
        raise FitError(f"the formula is nested over {DEEPEST} levels deep")
    match node:
        case ast.Constant(value=int() | float() as number):
            return Node("number", leaf=float(number))
        case ast.Name(id=name):
            return Node("name", leaf="lambda" if name == _LAMBDA else name)
        case ast.UnaryOp(op=ast.UAdd(), operand=a):
            return below(a)[0]
        case ast.UnaryOp(op=ast.USub(), operand=a):
            return Node("*", (Node("number", leaf=-1.0), *below(a)))
        case ast.UnaryOp(op=ast.Not(), operand=a):
            return Node("not", below(a))
        case ast.BinOp(left=a, op=op, right=b) if type(op) in _SIGNS:
            return Node(_SIGNS[type(op)], below(a, b), ast.unparse(node).replace(_LAMBDA, "lambda"))
        case ast.BoolOp(op=op, values=values):
            return _joined(_SIGNS[type(op)], below(*values))
        case ast.Compare(left=first, ops=ops, comparators=rest):
            pairs = zip([first, *rest], ops, rest, strict=False)
            return _bounded(_joined("and", tuple(_comparison(*pair, depth + 1) for pair in pairs)))
        case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
            return Node(_function(name, len(args)), below(*args))
    raise FitError(f"'{_brief(ast.unparse(node))}' is not allowed in a formula{_hint(node)}")


def _bounded(node: Node) -> Node:
    """Comparisons repeat their operands, so a short text of nested ones could be a vast tree."""
    if next(islice(node.walk(), LARGEST, None), None):
        raise FitError(f"the formula has over {LARGEST} terms once its comparisons are written out")
    return node


def _joined(op: str, nodes: tuple[Node, ...]) -> Node:
    """The nodes under a balanced tree of `op`."""
    if len(nodes) == 1:
        return nodes[0]
    half = len(nodes) // 2
    return Node(op, (_joined(op, nodes[:half]), _joined(op, nodes[half:])))


def _comparison(a: ast.expr, op: ast.cmpop, b: ast.expr, depth: int) -> Node:
    def operand(node: ast.expr) -> Node:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            return Node("text", leaf=node.value)
        return _convert(node, depth)

    if isinstance(op, ast.NotIn):
        return Node("not", (_comparison(a, ast.In(), b, depth),))
    if isinstance(op, ast.In) and isinstance(b, ast.Tuple | ast.List) and b.elts:
        member = operand(a)
        return _joined("or", tuple(Node("==", (member, operand(c))) for c in b.elts))
    if isinstance(op, ast.In):
        return Node("in", (operand(a), operand(b)))
    if type(op) not in _SIGNS:
        raise FitError("'is' is not allowed in a formula; compare with == or !=")
    return Node(_SIGNS[type(op)], (operand(a), operand(b)))


def _function(name: str, given: int) -> str:
    if name not in FUNCTIONS:
        raise FitError(f"the function '{name}' is not allowed; {suggest(name, FUNCTIONS)}")
    if given != (wanted := len(FUNCTIONS[name].slopes)):
        raise FitError(f"{name}() takes {wanted} argument{'s' * (wanted > 1)}, not {given}")
    return name


def _hint(node: ast.expr) -> str:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitAnd | ast.BitOr):
        return "; join conditions with 'and' or 'or'"
    return "; text can only be compared" if isinstance(node, ast.Constant) else ""
