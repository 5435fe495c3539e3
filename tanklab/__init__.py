"""Reduce hydrodynamic tank tests. The public names are those in `__all__`."""

import importlib
from typing import TYPE_CHECKING, Any

from reduction import __version__
from reduction.errors import TanklabError

if TYPE_CHECKING:
    from tanklab.campaign.demo import demo
    from tanklab.campaign.runner import run
    from tanklab.laws import fit, predict
    from tanklab.recordings import flags, read, reduce

# Imported on first use, so that `tanklab --help` need not wait for xarray.
_HOMES = {
    "read": "recordings",
    "reduce": "recordings",
    "flags": "recordings",
    "fit": "laws",
    "predict": "laws",
    "run": "campaign.runner",
    "demo": "campaign.demo",
}

__all__ = [
    "TanklabError",
    "__version__",
    "demo",
    "fit",
    "flags",
    "predict",
    "read",
    "reduce",
    "run",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tanklab' has no attribute '{name}'")
    return getattr(importlib.import_module(f"tanklab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
