"""The unit of an expression, for the label of an axis."""

import re
from collections import Counter
from collections.abc import Mapping

from fitting.syntax import Node

_FACTOR = re.compile(r"([^\W\d]+)(?:\^(\d))?")


def unit_of(node: Node, units: Mapping[str, str]) -> str:
    """'1/s' for a speed over a length. Where it takes more than products and ratios, 'SI'."""
    if node.op == "name":
        return units.get(str(node.leaf), "")
    if all(units.get(name, "1") == "1" for name in node.names()):
        return ""
    if (powers := _powers(node, units)) is None:
        return "SI"
    above, below = (
        " ".join(f"{unit}^{n}" if n > 1 else unit for unit, n in side.items())
        for side in (+powers, -powers)
    )
    return f"{above or 1}/{f'({below})' if ' ' in below else below}" if below else above


def _powers(node: Node, units: Mapping[str, str]) -> Counter[str] | None:
    if node.op in ("*", "/"):
        first, second = (_powers(arg, units) for arg in node.args)
        if first is None or second is None:
            return None
        (first.update if node.op == "*" else first.subtract)(second)
        return first
    if node.args or (node.op == "name" and node.leaf not in units):
        return None
    powers: Counter[str] = Counter()
    for side, text in enumerate(units.get(str(node.leaf), "").split("/")):
        for unit, power in _FACTOR.findall(text):
            powers[unit] += int(power or 1) * (-1 if side else 1)
    return powers
