"""What a reduction or a model found, before it becomes a result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from reduction.arrays import Array
from reduction.flags import Flag
from reduction.uncertainty import Estimate


class Trace(NamedTuple):
    """An array on named dimensions. One that is named after its dimension is a coordinate."""

    dims: tuple[str, ...]
    values: Array
    unit: str


@dataclass
class Findings:
    """Scalars, items (per cycle, per event, ...), traces, flags and notes, all in SI.

    The names of scalars and of items' columns must be in the registry. `units` holds the unit of
    those that the registry leaves open because it follows a channel.
    """

    scalars: dict[str, float | Estimate] = field(default_factory=dict)
    items: dict[str, dict[str, list[Any]]] = field(default_factory=dict)
    traces: dict[str, Trace] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, **values: float | Estimate) -> None:
        """Add scalars. An Estimate `X` brings `X_u`, `X_lo`, `X_hi` and a budget."""
        self.scalars |= values

    def add_in(self, unit: str, /, **values: float | Estimate) -> None:
        """Add scalars whose unit follows a channel."""
        self.add(**values)
        self.units |= dict.fromkeys(values, unit)

    def add_items(self, dim: str, /, **columns: Sequence[float | Estimate] | Array) -> None:
        """Add columns with one value an item: add_items("event", T_max=...) is `event_T_max`."""
        self.items.setdefault(dim, {}).update({name: list(c) for name, c in columns.items()})

    def add_trace(self, name: str, dims: str | Iterable[str], values: ArrayLike, unit: str) -> None:
        """Add an array behind the scalars. Thin a long one first: it is stored with every run."""
        dims = (dims,) if isinstance(dims, str) else tuple(dims)
        self.traces[name] = Trace(dims, np.asarray(values, float), unit)

    def flag(self, code: str, message: str) -> None:
        """Raise a doubt."""
        self.flags.append(Flag(code, message))

    def values(self) -> dict[tuple[str, ...], float | Estimate]:
        """Every scalar and every item's cell, under a key that is the same in a repeated run."""
        cells: dict[tuple[str, ...], float | Estimate] = {
            (dim, name, f"{index} of {len(column)}"): cell
            for dim, columns in self.items.items()
            for name, column in columns.items()
            for index, cell in enumerate(column)
        }
        return {(name,): value for name, value in self.scalars.items()} | cells


def plain(value: float | Estimate) -> float:
    """The number, without its uncertainty."""
    return value.value if isinstance(value, Estimate) else float(value)
