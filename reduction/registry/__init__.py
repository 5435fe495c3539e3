"""The name, symbol and unit of every quantity. A name means one thing in all kinds of test."""

import importlib
import pkgutil
from functools import cache

from reduction.registry.entry import Quantity


@cache
def registry() -> dict[str, Quantity]:
    """The `QUANTITIES` of every module in this package."""
    merged: dict[str, Quantity] = {}
    for module in pkgutil.iter_modules(__path__):
        entries = getattr(importlib.import_module(f"{__name__}.{module.name}"), "QUANTITIES", {})
        merged = entries | merged
    return merged


def describe(name: str) -> Quantity:
    """The entry of a quantity."""
    return registry()[name]
