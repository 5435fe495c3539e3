"""A law refitted to a table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from fitting import display
from fitting.compare import Score, Verdict
from fitting.curve import Curve
from fitting.groups import Group
from fitting.law import Law
from fitting.optimum import Optimum
from reduction.arrays import Array
from reduction.flags import Flag
from reduction.result import finite


@dataclass(frozen=True)
class Fitted:
    """One constant, with its standard uncertainty and 95 % interval; NaN where it has none."""

    value: float
    u: float = math.nan
    lo: float = math.nan
    hi: float = math.nan
    published: float | None = None
    held: bool = False


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """`table` holds every row in SI, derived columns included; `used` marks those fitted.

    `outliers` marks rows of the table too. `groups` has the fits without each value of the column
    `group`. `scores` has this law's and then its rivals'. Always look at `flags`.
    """

    name: str
    curve: Curve
    constants: dict[str, Fitted]
    table: pd.DataFrame
    used: Array
    outliers: Array
    statistics: Mapping[str, float]
    verdict: Verdict
    scores: Sequence[Score]
    groups: Sequence[Group]
    optimum: Optimum | None
    flags: list[Flag]
    notes: list[str]
    where: str | None
    group: str | None
    simulated: bool

    @property
    def law(self) -> Law:
        """The law, with the scale of residuals that was used."""
        return self.curve.law

    def predict(self, at: Mapping[str, Any], *, published: bool = False) -> Array:
        """The right-hand side of the formula, at the variables' values in `at`.

        With `published`, the constants that have no published value are refitted to suit the rest.
        """
        return self.curve.predict(at, self.verdict.values if published else None)

    def band(self, at: Mapping[str, Any], *, prediction: bool = False) -> tuple[Array, Array]:
        """The 95 % band of `predict`; with `prediction`, that of one new run."""
        return self.curve.band(at, prediction=prediction)

    def to_dict(self) -> dict[str, Any]:
        """Flat numbers and flags, as `--json` prints them."""
        flat: dict[str, float] = {"points": int(self.used.sum())}
        for name, c in self.constants.items():
            flat |= {name: c.value, f"{name}_u": c.u, f"{name}_lo": c.lo, f"{name}_hi": c.hi}
            if c.published is not None:
                flat[f"{name}_published"] = c.published
        flat |= {**self.statistics, "aicc": self.scores[0].aicc, "cv_rms": self.scores[0].cv_rms}
        if self.verdict.tested:
            flat["published_p"] = self.verdict.p
        for group in self.groups:
            flat |= {f"without_{group.name}_{name}": v for name, v in group.constants.items()}
            flat |= {
                f"group_{group.name}_{n}": getattr(group, n) for n in ("points", "bias", "rms")
            }
        for index, rival in enumerate(self.scores[1:], 1):
            found = {**rival.constants, "aicc": rival.aicc, "cv_rms": rival.cv_rms}
            flat |= {f"rival{index}_{name}": value for name, value in found.items()}
        if self.optimum:
            flat["optimum"] = self.optimum.value
            parts = "u", "lo", "hi", "response", "response_lo", "response_hi"
            flat |= {f"optimum_{part}": getattr(self.optimum, part) for part in parts}
        held = {name: v if isinstance(v, int) else finite(v) for name, v in flat.items()}
        return held | {"flags": [asdict(flag) for flag in self.flags]}

    def __getitem__(self, name: str) -> Any:
        """One entry of `to_dict`: fit["alpha_lo"]."""
        return self.to_dict()[name]

    def __repr__(self) -> str:
        return display.as_text(self)

    def _repr_html_(self) -> str:
        return display.as_html(self)
