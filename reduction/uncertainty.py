"""A value with its uncertainty budget, combined as in the GUM."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike


class Part(NamedTuple):
    """One standard uncertainty in a budget. Its sign is that of the sensitivity."""

    u: float
    dof: float = math.inf


def student(dof: float) -> float:
    """The coverage factor of a 95 % interval."""
    from scipy.special import stdtrit

    return float(stdtrit(min(dof, 1e9), 0.975))


@dataclass
class Estimate:
    """A value and the independent parts of its uncertainty, by source."""

    value: float
    parts: dict[str, Part] = field(default_factory=dict)

    @classmethod
    def of(cls, value: float, u: float, dof: float = math.inf, source: str = "scatter") -> Self:
        """An estimate with one source of uncertainty. A `u` of NaN says that it is unknown."""
        return cls(float(value), {source: Part(float(u), float(dof))})

    @classmethod
    def from_repeats(cls, values: ArrayLike, *, serial: bool = False) -> Self:
        """The mean of the finite values, with Student's uncertainty.

        `serial` is for consecutive cycles: where neighbours are significantly alike, they count as
        n (1 - r) / (1 + r) independent values, r being their lag-one correlation, and at
        least 3.
        """
        x = np.asarray(values, float)
        x = x[np.isfinite(x)]
        if x.size < 2:
            return cls.of(x[0] if x.size else math.nan, math.nan)
        deviation = x - x.mean()
        power, count = float(deviation @ deviation), float(x.size)
        if serial and power > 0:
            r = float(deviation[1:] @ deviation[:-1]) / power
            if r > 1.645 / math.sqrt(x.size):
                count = max(3.0, x.size * (1 - r) / (1 + r))
        return cls.of(x.mean(), math.sqrt(power / (x.size - 1) / count), count - 1)

    @property
    def u(self) -> float:
        """The combined standard uncertainty."""
        return math.sqrt(sum(part.u**2 for part in self.parts.values()))

    @property
    def dof(self) -> float:
        """The effective degrees of freedom, by Welch and Satterthwaite."""
        u = self.u
        spread = sum((part.u / u) ** 4 / part.dof for part in self.parts.values()) if u > 0 else 0
        return 1 / spread if spread > 0 else math.inf

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % interval."""
        half = student(self.dof) * self.u
        return self.value - half, self.value + half

    def scaled(self, factor: float) -> "Estimate":
        """This estimate times an exact factor."""
        parts = {source: Part(part.u * factor, part.dof) for source, part in self.parts.items()}
        return Estimate(self.value * factor, parts)

    def at(self, value: float) -> "Estimate":
        """The same uncertainty about another value."""
        return Estimate(float(value), dict(self.parts))
