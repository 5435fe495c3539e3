"""Seeded virtual rigs for the demo, the tests and the benchmarks.

Each module's `DEMOS` maps a campaign's name to a function that writes it into a folder. A rig
works from the equations on its own, and shares as little as it can with the code that it tests.
"""

import importlib
import pkgutil
from collections.abc import Callable
from pathlib import Path


def demo_campaigns() -> dict[str, Callable[[Path], None]]:
    """The `DEMOS` of every module in this package."""
    modules = (
        importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)
    )
    return {name: write for m in modules for name, write in getattr(m, "DEMOS", {}).items()}
