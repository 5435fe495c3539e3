"""Fit the equation of a free decay to a stretch of samples."""

from dataclasses import dataclass, replace
from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError
from reduction.physics.decay import INTEGRATION_ERROR, decrement_ratio, free_decay
from reduction.signals.releases import Release
from reduction.signals.signal import Signal
from reduction.signals.smoothing import running_mean

# The places of the constants in a fit's vector.
OMEGA0, B1, B2, K3, X0, V0, LEVEL, DRIFT = range(8)
LINEAR: tuple[int, ...] = (OMEGA0, B1, X0, V0, LEVEL)
SAMPLES_A_CYCLE = 100


@dataclass(frozen=True)
class DecayFit:
    """The constants of one release in SI, per unit inertia. Those not `free` are zero."""

    release: Release
    time: Array
    values: Array
    free: tuple[int, ...]
    constants: Array
    covariance: Array
    dof: float = np.inf

    def level(self, time: Array) -> Array:
        return self.constants[LEVEL] + self.constants[DRIFT] * (time - self.time[0])

    def motion(self, time: Array) -> Array:
        """The fitted motion about its level."""
        omega0, b1, b2, k3, x0, v0 = self.constants[:LEVEL].tolist()
        return free_decay(time - self.time[0], x0, v0, omega0, b1, b2, k3, self.release.period)

    def residual(self) -> Array:
        return self.values - self.level(self.time) - self.motion(self.time)

    def misfit(self) -> float:
        """The rms residual about the natural frequency: without slow wander, or most noise."""
        return float(swinging(self.residual(), self.time, self.release.period).std())

    def amplitudes(self) -> tuple[float, float]:
        """The amplitude of the fitted motion at its start and at its end."""
        h = 1e-4 * self.release.period
        x = self.motion(np.add.outer(self.time[[0, -1]], [0, h]).ravel()).reshape(2, 2)
        first, last = np.hypot(x[:, 0], (x[:, 1] - x[:, 0]) / (h * self.constants[OMEGA0]))
        return first, last

    @property
    def cycles(self) -> float:
        return (self.time[-1] - self.time[0]) / self.release.period


def swinging(values: Array, time: Array, period: float) -> Array:
    """The values, less what is much slower or much quicker than the period."""
    cycle = period / float(np.median(np.diff(time)))
    return running_mean(values, cycle / 6) - running_mean(values, cycle)


def without_cubic(fit: DecayFit) -> DecayFit:
    """The same stretch, fitted with linear restoring."""
    constants = np.where(np.arange(8) == K3, 0, fit.constants)
    free = tuple(place for place in fit.free if place != K3)
    return with_covariance(solve(replace(fit, constants=constants, free=free)))


def condensed(signal: Signal, period: float) -> tuple[Array, Array]:
    """Means over blocks so short that they keep the motion, to save time on a fast logger."""
    size = max(1, int(period / SAMPLES_A_CYCLE / signal.step))
    used = signal.time.size // size * size
    time, values = (x[:used].reshape(-1, size) for x in (signal.time, signal.values))
    whole = np.ptp(time, axis=1) < 2 * size * signal.step
    return time[whole].mean(axis=1), values[whole].mean(axis=1)


def guess(release: Release, time: Array, values: Array) -> DecayFit:
    """A linear decay with the period and the decrement of the first turning points."""
    sizes, omega = abs(np.diff(release.levels))[:7], 2 * pi / release.period
    zeta = float(decrement_ratio(sizes[:-1], sizes[1:]).mean()) if sizes.size > 1 else 0.9
    omega0 = omega / np.sqrt(1 - zeta**2) if sizes.size > 1 else omega
    level = release.levels[-3:] @ [0.25, 0.5, 0.25] if sizes.size > 2 else release.levels[-1]
    x0 = values[0] - level
    constants = np.array([omega0, 2 * zeta * omega0, 0, 0, x0, -0.7 * omega * x0, level, 0])
    return DecayFit(release, time, values, LINEAR, constants, np.zeros((8, 8)))


def moved(fit: DecayFit, time: Array, values: Array) -> DecayFit:
    """The same motion, on other samples that start no earlier."""
    h, constants = 1e-4 * fit.release.period, fit.constants.copy()
    here, ahead = fit.motion(time[0] + np.array([0, h]))
    constants[[X0, V0, LEVEL]] = here, (ahead - here) / h, fit.level(time[:1])[0]
    return replace(fit, time=time, values=values, constants=constants)


def _scales(fit: DecayFit) -> Array:
    """The size of each constant that changes the motion by about its amplitude."""
    a, omega = np.ptp(fit.values) / 2, 2 * pi / fit.release.period
    rate = 1 / (fit.time[-1] - fit.time[0])
    return np.array(
        [rate, rate, rate / (omega * a), rate / (omega * a * a), a, omega * a, a, rate * a]
    )


def _jacobian(fit: DecayFit) -> Array:
    """The change in the fitted record for a change of one scale in each free constant."""
    base, scales, columns = fit.motion(fit.time), _scales(fit), []
    for place in fit.free:
        moved = replace(fit, constants=fit.constants + 1e-6 * scales * (np.arange(8) == place))
        if place >= LEVEL:
            columns.append(moved.level(fit.time) - fit.level(fit.time))
        else:
            columns.append(moved.motion(fit.time) - base)
    return 1e6 * np.transpose(columns)


def solve(fit: DecayFit) -> DecayFit:
    from scipy.optimize import least_squares

    places, scales = list(fit.free), _scales(fit)
    start = fit.constants.copy()
    if B2 in places and not start[B2]:
        start[B2] = 1e-6 * scales[B2]  # so that every trial is integrated by the same rule

    def at(steps: Array) -> DecayFit:
        constants = start.copy()
        constants[places] += steps * scales[places]
        return replace(fit, constants=constants)

    def misfit(steps: Array) -> Array:
        # A trial whose motion runs away is merely a bad one.
        return np.clip(np.nan_to_num(-at(steps).residual() / scales[X0], nan=1e3), -1e3, 1e3)

    def slopes(steps: Array) -> Array:
        return np.clip(np.nan_to_num(_jacobian(at(steps)) / scales[X0]), -1e9, 1e9)

    with np.errstate(all="ignore"):
        found = least_squares(misfit, np.zeros(len(places)), slopes, ftol=1e-6, max_nfev=60)
    if abs(found.fun).max() > 10:
        raise ConvergenceError(
            f"no free decay fits the motion from {fit.time[0]:.6g} s; set start= and end= about "
            "one release, or try restoring=linear"
        )
    best = at(found.x)
    best.constants[OMEGA0] = abs(best.constants[OMEGA0])
    return best


def with_covariance(fit: DecayFit) -> DecayFit:
    jacobian, places = _jacobian(fit), list(fit.free)
    variance, dof = _noise_near(fit, jacobian)
    inverse = np.linalg.pinv(jacobian, 1e-12) * _scales(fit)[places, None]
    covariance = np.zeros((8, 8))
    covariance[np.ix_(places, places)] = variance * inverse @ inverse.T
    rule = INTEGRATION_ERROR * fit.constants[OMEGA0]
    covariance *= 1 + rule**2 / covariance[B1, B1]
    covariance[OMEGA0, OMEGA0] += rule**2
    return replace(fit, covariance=covariance, dof=dof)


def _noise_near(fit: DecayFit, jacobian: Array) -> tuple[float, float]:
    """The variance of the white noise that would blur the constants as much, and its freedom.

    Only the residual near the natural frequency matters. Its level is taken in ever narrower bands
    for as long as it rises. If the narrowest stands far out, the equation does not quite fit, and
    the constants may have taken up a misfit as large as all that is left in that band.
    """
    from scipy.special import fdtri

    residual, count = fit.residual(), jacobian.shape[1]
    dof = residual.size - count
    variance = max(residual @ residual / dof, (1e-6 * np.ptp(fit.values)) ** 2)
    turn = np.exp(2j * pi * (fit.time - fit.time[0]) / fit.release.period)
    along = 2 * (fit.time - fit.time[0]) / np.ptp(fit.time) - 1
    wide = int(np.clip(1.5 * fit.cycles, 9, 40))
    for terms in (wide, 6):
        waves = np.cos(np.pi * np.outer((along + 1) / 2, np.arange(terms))) * turn[:, None]
        waves = np.hstack([waves.real, waves.imag])
        waves -= jacobian @ np.linalg.lstsq(jacobian, waves)[0]
        directions, strengths, _ = np.linalg.svd(waves, full_matrices=False)
        shares = residual @ directions[:, strengths > 0.5 * strengths[0]]
        level = np.mean(shares**2)
        if shares.size < dof and level > variance * fdtri(shares.size, dof, 0.99):
            misfit = terms != wide and fit.cycles > 5
            variance, dof = level * (shares.size if misfit else 1), shares.size
    return float(variance), dof
