"""Reduce hydrodynamic tank tests. The public names are those in `__all__`."""

import importlib
from typing import TYPE_CHECKING, Any

from reduction import __version__
from reduction.errors import TanklabError

if TYPE_CHECKING:
    from tanklab.campaign.demo import demo
    from tanklab.campaign.init import init
    from tanklab.campaign.runner import run
    from tanklab.campaign.stored import open_study
    from tanklab.campaign.verify import verify
    from tanklab.inspection import inspect
    from tanklab.laws import fit, predict
    from tanklab.recordings import flags, full_scale, open_result, read, reduce, save_result
    from tanklab.report.gallery import plot
    from tanklab.waves import kinematics

# Imported on first use, so that `tanklab --help` need not wait for xarray.
_HOMES = {
    "demo": "campaign.demo",
    "fit": "laws",
    "flags": "recordings",
    "full_scale": "recordings",
    "init": "campaign.init",
    "inspect": "inspection",
    "kinematics": "waves",
    "open_result": "recordings",
    "open_study": "campaign.stored",
    "plot": "report.gallery",
    "predict": "laws",
    "read": "recordings",
    "reduce": "recordings",
    "run": "campaign.runner",
    "save_result": "recordings",
    "verify": "campaign.verify",
}

__all__ = [
    "TanklabError",
    "__version__",
    "demo",
    "fit",
    "flags",
    "full_scale",
    "init",
    "inspect",
    "kinematics",
    "open_result",
    "open_study",
    "plot",
    "predict",
    "read",
    "reduce",
    "run",
    "save_result",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tanklab' has no attribute '{name}'")
    return getattr(importlib.import_module(f"tanklab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
