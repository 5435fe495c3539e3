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
from reduction.uncertainty import student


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
    covariance: Any = None
    scatter: float = 0.0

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

    def band(self, at: Mapping[str, Any], *, prediction: bool = False) -> tuple[Array, Array]:
        """The 95 % band of `predict`; with `prediction`, that of one new run."""
        logs = self.law.residuals == "log"
        scale, back = (np.log, np.exp) if logs else (np.asarray, np.asarray)
        values = {**self.law.defaults, **{name: np.asarray(at[name]) for name in at}}
        values |= {name: c.value for name, c in self.constants.items()}
        model, centre = self.law.formula.split("=")[1], scale(self.predict(at))
        slopes = np.stack(
            [
                (scale(evaluate(model, values | {name: c.value + 1e-7})) - centre) / 1e-7
                for name, c in self.constants.items()
                if np.isfinite(c.u)
            ],
            axis=-1,
        )
        variance = ((slopes @ self.covariance) * slopes).sum(-1) + prediction * self.scatter**2
        half = student(self.used.sum() - slopes.shape[-1]) * np.sqrt(variance)
        return back(centre - half), back(centre + half)

    def to_dict(self) -> dict[str, Any]:
        """Flat numbers and flags, as `--json` prints them."""
        flat: dict[str, Any] = {"points": int(self.used.sum())}
        for name, c in self.constants.items():
            flat[name] = finite(c.value)
            flat |= {f"{name}_{part}": finite(getattr(c, part)) for part in ("u", "lo", "hi")}
            if c.published is not None:
                flat[f"{name}_published"] = c.published
        return flat | {"flags": [asdict(flag) for flag in self.flags]}
