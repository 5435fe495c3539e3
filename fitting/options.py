"""How to fit: the same keys on the command line, in a `[[fit]]` table and in Python."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from fitting.formula import evaluate
from fitting.syntax import parse
from reduction.errors import FitError
from reduction.keys import Keys, option, split_list

MOST_RIVALS = 10


class FitOptions(Keys):
    where: str | None = option("use only the rows for which this holds", default=None)
    group: str | None = option("column that tells which rows belong together", default=None)
    pool: tuple[Any, ...] = option("more tables to add; `published` is the law's own", default=())
    fix: dict[str, str] = option("hold a constant: `n`, or `n=0.5`", default={})
    free: dict[str, str] = option("fit a constant that the law holds: `n`", default={})
    bounds: dict[str, str] = option("keep a constant within limits: `n=0:1`, `a=0:`", default={})
    residuals: Literal["linear", "log"] | None = option(
        "the law's own choice, or `linear` for a formula", default=None
    )
    weights: Literal["auto", "stated", "none"] = option(
        "how to use the response's `_u` column", default="auto"
    )
    robust: bool = option("give wild rows less weight (Cauchy's loss)", default=False)
    interval: Literal["auto", "covariance", "profile", "bootstrap"] = option(
        "where the intervals come from", default="auto"
    )
    resamples: int = option("of the bootstrap", default=2000, ge=100, le=20000)
    seed: int = option("of the bootstrap", default=0, ge=0)
    compare: tuple[str, ...] = option(
        "rival laws or formulas for the same response", default=(), max_length=MOST_RIVALS
    )
    maximum: str | None = option("find where along this variable the law peaks", default=None)
    minimum: str | None = option("the same for its lowest value", default=None)
    at: dict[str, str] = option("the other variables at that optimum: `KC=0.5`", default={})
    name: str | None = option("tells this fit from others of the same law", default=None)

    @field_validator("pool", "compare", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @field_validator("fix", "free", "bounds", "at", mode="before")
    @classmethod
    def _by_name(cls, value: Any) -> Any:
        """From a mapping, or from words 'name' and 'name=value' in a list or between commas."""
        if isinstance(value, Mapping):
            return {
                name: ":".join("" if end is None else str(end) for end in given)
                if isinstance(given, list | tuple)
                else given
                for name, given in value.items()
            }
        pairs = (w.partition("=") for part in split_list(value) for w in split_list(str(part)))
        return {name.strip(): given.strip() for name, _, given in pairs}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.where is not None:
            parse(self.where)
        if self.maximum and self.minimum:
            raise ValueError("give maximum or minimum, not both")
        if self.at and not (self.maximum or self.minimum):
            raise ValueError("'at' needs maximum or minimum; `tanklab predict` evaluates a fit")
        if self.group and self.interval in ("covariance", "profile"):
            raise ValueError(f"a {self.interval} interval ignores groups; leave out one of the two")
        if both := [name for name in self.fix if name in self.free or name in self.bounds]:
            raise ValueError(f"{both[0]} cannot be fixed and also freed or bounded")
        return self

    def limits(self, name: str) -> tuple[float, float]:
        """The bounds of one constant."""
        text = self.bounds.get(name, ":")
        ends = [end.strip().removesuffix("inf").strip() for end in text.split(":")]
        if len(ends) != 2:
            raise FitError(f"bounds {name}={text}: write {name}=LOW:HIGH, or leave one end empty")
        low, high = (
            sign * math.inf if end in ("", "-", "+") else number(name, end)
            for sign, end in zip((-1, 1), ends, strict=True)
        )
        if low >= high:
            raise FitError(f"bounds {name}={text}: the lower bound must be below the upper")
        return low, high


def number(name: str, given: Any) -> float:
    """A constant's value, from a number or from arithmetic such as '2/3'."""
    try:
        value = float(evaluate(str(given), {}))
    except FitError:
        value = math.nan
    if not math.isfinite(value):
        raise FitError(f"{name}={given}: '{given}' is not a number")
    return value
