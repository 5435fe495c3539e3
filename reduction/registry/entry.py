"""One entry of the registry."""

from typing import NamedTuple


class Quantity(NamedTuple):
    """`symbol` is TeX without the dollars. `unit` is SI, or None where it follows a channel."""

    symbol: str
    unit: str | None
    meaning: str
