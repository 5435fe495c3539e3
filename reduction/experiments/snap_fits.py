"""Fit the three models to the transient of one drop."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import exp, log, pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.experiments.snap_drop import Drop
from reduction.physics.snap import Snap, half_sine

MOST_POINTS, _PIECES = 300, 4
SPAN = 16  # of the fit, in rise times
# Each parameter is the logarithm of a ratio, or a time in rise times, and stays within these.
_LIMITS = {
    "onset": (-0.7, 0.7),
    "slope": (-3.0, 3.0),
    "omega": (-3.0, 4.5),
    "drag": (log(1e-4), log(10)),
    "damping": (0.0, 1.0),
    "growth": (log(0.02), log(100)),
}

BodyShare = Callable[[float, float], float]
Parameters = dict[str, float]


@dataclass(frozen=True)
class Solution:
    """A fitted model. `onset` is its own, after the measured one; `misfit` is in N.

    `covariance` is that of the parameters in their order, and allows for correlated residuals.
    """

    parameters: Parameters
    snap: Snap
    onset: float
    misfit: float
    covariance: Array
    independent: float

    @property
    def slope(self) -> float:
        """dT/dt at the onset, which is k U."""
        return self.snap.amplitude * self.snap.omega

    def tension(self, lag: Array) -> Array:
        """The model at times after the measured onset."""
        return self.snap.tension(lag - self.onset)

    def relative_u(self, **powers: float) -> float:
        """The relative uncertainty of a product of powers of the fitted quantities."""
        weights = np.array([powers.get(name, 0.0) for name in self.parameters])
        return sqrt(abs(weights @ self.covariance @ weights))

    def beats(self, simpler: "Solution") -> bool:
        """Whether one more parameter both matters and is beyond chance."""
        gain = (simpler.misfit**2 - self.misfit**2) / (self.misfit**2 + (5e-4 * self.peak) ** 2)
        return gain > 0.3 and gain * self.independent > 12

    @property
    def peak(self) -> float:
        """About the highest tension."""
        return self.snap.amplitude * max(1, self.snap.drag)


class Transient:
    """The samples of one drop from its onset through its first rebounds, ready to be fitted.

    `body_share(slope, omega)` is the body's own part of the mass that rings at omega.
    """

    def __init__(self, drop: Drop, body_share: BodyShare) -> None:
        self.drop, self.body_share = drop, body_share
        self.rise, self.peak = drop.rise_time.value, drop.peak.value
        settled = drop.steady.value > 0
        self.steady = drop.steady.value if settled else 0.1 * self.peak
        last = drop.window[1] if settled else drop.time[-1] - 3 * self.rise
        span = SPAN if drop.peaked else SPAN / 4
        self.end = max(min(span * self.rise, last - drop.onset), 2 * self.rise * drop.peaked)
        lag = drop.time - drop.onset
        lead = 0.3 if drop.peaked else 0.03
        kept = np.flatnonzero((lag > -lead * self.rise) & (lag <= self.end))
        block = -(-kept.size // MOST_POINTS)
        pieces = min(block, _PIECES)
        block += -block % pieces
        blocks = kept[: kept.size // block * block].reshape(-1, block)
        self.lag, self.tension = lag[blocks].mean(axis=1), drop.tension[blocks].mean(axis=1)
        # A model is averaged over each block as the samples are, or a kink in one would bias it.
        self._pieces = lag[blocks].reshape(len(blocks), pieces, -1).mean(axis=2)

    def without_drag(self) -> tuple[float, float, float]:
        """The onset, amplitude and angular frequency of the half sine that fits the first pulse."""
        from scipy.optimize import leastsq

        first = self.lag < (2 if self.drop.peaked else 1) * self.rise
        scales = np.array([self.rise, self.peak, pi / 2 / self.rise])

        def misfit(p: Array) -> Array:
            onset, amplitude, omega = p * scales
            return (half_sine(self.lag - onset, amplitude, omega) - self.tension) * first

        return tuple(leastsq(misfit, [0.0, 1.0, 1.0], full_output=True)[0] * scales)

    def constant(self, known: Solution | None) -> Solution:
        """The nonlinear equation with a constant added mass."""
        if warm := self._from(known):
            return warm
        share = self.steady / self.peak
        start = {"onset": 0.0, "slope": 0.0, "omega": 0.0, "drag": log(share)}
        if share < 0.3:
            return self._search(start)
        # So much drag that the pulse is no sine, and the misfit has more than one valley.
        drags = (0.3, 0.45, 0.7) if self.drop.peaked else (0.8, 1.5, 3, 7)
        return self._best([start] * self.drop.peaked + [self._start(drag) for drag in drags])

    def _best(self, starts: list[Parameters]) -> Solution:
        return min(map(self._search, starts), key=lambda solution: solution.misfit)

    def _start(self, drag: float) -> Parameters:
        """The parameters with this drag that give the measured steady tension and rise time."""
        omega = log(Snap(1, 1, drag).peak()[1] / (pi / 2))
        slope = omega + log(self.steady / self.peak / drag)
        return {"onset": 0.0, "slope": slope, "omega": omega, "drag": log(drag)}

    def growing(self, constant: Solution, known: Solution | None) -> Solution:
        """The same with the added mass M (1 - exp(-t/tau))."""
        if warm := self._from(known):
            return warm
        p = constant.parameters
        quick = p | {"growth": log(0.3)}
        slow = p | {"growth": log(5), "omega": p["omega"] - 0.8, "drag": p["drag"] - 0.8}
        return self._best([quick, slow] if self.drop.peaked else [quick])

    def damped(self, constant: Solution, known: Solution | None) -> Solution:
        """A constant added mass on a line that loses energy, which can look like growth."""
        return self._from(known) or self._search(constant.parameters | {"damping": 0.03})

    def _from(self, known: Solution | None) -> Solution | None:
        """The fit that starts from the last drop's, if it turns out as good."""
        if known is None:
            return None
        solution = self._fit(known.parameters, self.end)
        as_good = solution.misfit < 1.3 * known.misfit + 1e-4 * self.peak
        return (
            solution if as_good and solution.misfit < self.drop.unrest + 0.03 * self.peak else None
        )

    def _search(self, start: Parameters) -> Solution:
        """Outwards from the first pulse: a fit to all rebounds may lock on to the wrong one."""
        for end in (2.2 * self.rise, 8 * self.rise):
            if self.drop.peaked and end < self.end and np.sum(self.lag < end) > 2 * len(start):
                start = self._fit(start, end, hold_steady=True).parameters
        return self._fit(start, self.end)

    def _snap(self, p: Parameters) -> Snap:
        unit = pi / 2 / self.rise
        slope, omega = self.peak * unit * exp(p["slope"]), unit * exp(p["omega"])
        snap = Snap(slope / omega, omega, exp(p["drag"]), p.get("damping", 0.0))
        if "growth" not in p:
            return snap
        share = min(self.body_share(slope, omega), 1.0)
        return replace(snap, growth_time=self.rise * exp(p["growth"]), body_share=share)

    def _fit(self, start: Parameters, end: float, *, hold_steady: bool = False) -> Solution:
        """Levenberg and Marquardt's method. The first pulse alone says little about the drag."""
        from scipy.optimize import leastsq

        pieces, measured = self._pieces[self.lag <= end], self.tension[self.lag <= end]
        lowest, highest = np.array([_LIMITS[name] for name in start]).T

        def named(x: Array) -> Parameters:
            return dict(zip(start, np.clip(x - 10, lowest, highest).tolist(), strict=True))

        def residuals(x: Array) -> Array:
            p = named(x)
            snap = self._snap(p)
            model = snap.tension(pieces - p["onset"] * self.rise).mean(axis=1)
            misses = (model - measured) / self.peak
            held = 0.1 * hold_steady * log(snap.amplitude * snap.drag / self.steady)
            return np.concatenate([misses, [held], 0.1 * (x - 10 - list(p.values()))])

        # The solver's differences are relative steps, so the parameters are kept away from zero.
        x, inverse, info, *_ = leastsq(
            residuals,
            np.array(list(start.values())) + 10,
            full_output=True,
            ftol=1e-3,
            xtol=1e-6,
            epsfcn=1e-11,
            maxfev=100,
            factor=0.02,
            diag=np.ones(len(start)),
        )
        p, left = named(x), info["fvec"][: measured.size]
        variance = float(left @ left) / max(measured.size - len(p), 1) + 1e-18
        alike = np.clip(left[1:] @ left[:-1] / (left @ left + 1e-30), 0, 0.98)
        independent = measured.size * (1 - alike) / (1 + alike)
        covariance = np.full((len(p), len(p)), np.nan) if inverse is None else inverse
        return Solution(
            p,
            self._snap(p),
            p["onset"] * self.rise,
            self.peak * sqrt(variance),
            covariance * variance * measured.size / independent,
            independent,
        )


@dataclass(frozen=True)
class Fitted:
    """The three models of one drop."""

    transient: Transient
    sine: tuple[float, float, float]
    constant: Solution
    growing: Solution
