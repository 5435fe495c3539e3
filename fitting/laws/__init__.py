"""The named laws: the `LAWS` of every module in this package."""

import importlib
import pkgutil
from functools import cache

from fitting.law import Law
from reduction.errors import FitError, suggest


@cache
def laws() -> dict[str, Law]:
    """Every law, by name."""
    modules = (
        importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)
    )
    return {law.name: law for module in modules for law in module.LAWS}


def get_law(name: str) -> Law:
    """The law called `name`."""
    if name not in laws():
        raise FitError(f"unknown law '{name}'; {suggest(name, laws())}")
    return laws()[name]
