"""The kinds of test. Each is a module with a `KIND`, and a line in KINDS."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reduction.errors import SettingsError, suggest

if TYPE_CHECKING:
    from reduction.channels import Channels
    from reduction.findings import Findings
    from reduction.settings import Settings

KINDS = {
    "harmonics": "mean, period and harmonics of any periodic signal",
    "forced": "added mass and drag of a body in forced oscillation",
    "drop": "water impact of a falling body",
    "snap": "snap tension in a slack line",
    "waves": "height, kinematics and reflection of regular waves",
    "pile": "wave force on a vertical cylinder, breaking or not",
    "decay": "natural frequency and damping from a free decay",
    "sphere": "a spring-mounted sphere in waves",
}


@dataclass(frozen=True)
class Kind:
    """`reduce` is pure: the budget calls it again for each stated uncertainty.

    `companions` names the settings that are paths of other recordings with the same roles.
    """

    settings: type["Settings"]
    reduce: Callable[["Channels", Any], "Findings"]
    companions: tuple[str, ...] = ()


def get_kind(name: str) -> Kind:
    """The kind of test called `name`."""
    if name not in KINDS:
        raise SettingsError(f"unknown kind '{name}'; {suggest(name, KINDS)}")
    return importlib.import_module(f"{__name__}.{name}").KIND
