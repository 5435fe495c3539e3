"""An empirical law: a formula, its published constants and the range that they were measured in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from fitting.formula import BUILT_IN
from fitting.syntax import parse, sides
from reduction.arrays import Array


@dataclass(frozen=True)
class Constant:
    """`start` stands in where nothing is published. A `fixed` one is held unless it is freed."""

    published: float | None = None
    start: float | None = None
    fixed: bool = False

    @property
    def guess(self) -> float | None:
        """Where a fit starts, or holds it."""
        return self.published if self.start is None else self.start


@dataclass(frozen=True)
class Law:
    """`formula` is 'response = model', in column names and the names of `constants`.

    `kind` is the kind of test whose results feed it. `derived` computes, from the others, a column
    that a table lacks; `defaults` gives the value of one that may be left out. `table` is its
    published data, as a path under raw/. `untested` describes, under a condition, cases that lie
    within the `ranges` and still were never measured.
    """

    name: str
    formula: str
    constants: Mapping[str, Constant]
    source: str = ""
    kind: str = ""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    residuals: Literal["linear", "log"] = "linear"
    derived: Mapping[str, Callable[[Mapping[str, Array]], Array]] = field(default_factory=dict)
    defaults: Mapping[str, float] = field(default_factory=dict)
    table: str | None = None
    untested: Mapping[str, str] = field(default_factory=dict)

    @property
    def response(self) -> str:
        """The left-hand side."""
        return sides(self.formula)[0]

    @property
    def model(self) -> str:
        """The right-hand side."""
        return sides(self.formula)[1]

    @property
    def measured(self) -> list[str]:
        """The columns on the left-hand side."""
        return [name for name in parse(self.response).names() if name not in BUILT_IN]

    @property
    def variables(self) -> list[str]:
        """The columns on the right-hand side."""
        names = parse(self.model).names()
        return [name for name in names if name not in self.constants and name not in BUILT_IN]

    @property
    def is_named(self) -> bool:
        """False for a user's own formula."""
        return self.name != self.formula
