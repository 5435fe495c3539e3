"""An empirical law: a formula, its published constants and the range that they were measured in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from reduction.arrays import Array


@dataclass(frozen=True)
class Constant:
    """`start` stands in where nothing is published. A `fixed` one is held unless it is freed."""

    published: float | None = None
    start: float | None = None
    fixed: bool = False


@dataclass(frozen=True)
class Law:
    """`formula` is 'response = model', in column names and the names of `constants`.

    `kind` is the kind of test whose results feed it. `derived` computes, from the others, a column
    that a table lacks; `defaults` gives the value of one that may be left out. `table` is its
    published data, as a path under raw/.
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
