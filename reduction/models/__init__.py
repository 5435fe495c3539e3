"""Forward models for `tanklab predict`. Each is a module with a `MODEL`, and a line in MODELS."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reduction.errors import SettingsError, suggest

if TYPE_CHECKING:
    from reduction.findings import Findings
    from reduction.keys import Keys

MODELS = {
    "plate-impact": "peak pressure and duration of a flat plate's impact",
    "snap": "peak and steady tension when a slack line comes taut",
    "wave": "length, celerity and crest velocity of a steady wave",
    "breaking-force": "force and moment of a breaking wave on a cylinder",
    "sphere": "response of a spring-mounted sphere in waves",
}


@dataclass(frozen=True)
class Model:
    """`source` cites the paper; `valid` says in words over what range the model holds."""

    inputs: type["Keys"]
    predict: Callable[[Any], "Findings"]
    source: str
    valid: str


def get_model(name: str) -> Model:
    """The model called `name`."""
    if name not in MODELS:
        raise SettingsError(f"unknown model '{name}'; {suggest(name, MODELS)}")
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}").MODEL
