"""A law refitted to a table."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from fitting.formula import evaluate
from fitting.law import Law
from reduction.arrays import Array
from reduction.flags import Flag
from reduction.result import finite


@dataclass(frozen=True)
class Fitted:
    """One constant, with its standard uncertainty and 95 % interval; NaN where it was held."""

    value: float
    u: float
    lo: float
    hi: float
    published: float | None


@dataclass(frozen=True)
class Fit:
    """`table` holds every row in SI, derived columns included; `used` marks those fitted."""

    law: Law
    constants: dict[str, Fitted]
    table: pd.DataFrame
    used: Array
    flags: list[Flag]
    where: str | None = None

    def predict(self, at: Mapping[str, Any], *, published: bool = False) -> Array:
        """The right-hand side of the formula, at the variables' values in `at`."""
        constants = {
            name: c.published if published and c.published is not None else c.value
            for name, c in self.constants.items()
        }
        variables = {name: np.asarray(at[name]) for name in at}
        return evaluate(
            self.law.formula.split("=")[1], {**self.law.defaults, **variables, **constants}
        )

    def to_dict(self) -> dict[str, Any]:
        """Flat numbers and flags, as `--json` prints them."""
        flat: dict[str, Any] = {"points": int(self.used.sum())}
        for name, c in self.constants.items():
            flat[name] = finite(c.value)
            flat |= {f"{name}_{part}": finite(getattr(c, part)) for part in ("u", "lo", "hi")}
            if c.published is not None:
                flat[f"{name}_published"] = c.published
        return flat | {"flags": [asdict(flag) for flag in self.flags]}
