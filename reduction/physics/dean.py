"""Dean's stream function: the flow under a given surface, which need not be symmetric.

In units of the depth and of g, with theta = w t - k x, the flow seen from the wave is

    psi = -U z + sum_j (a_j cos j theta + b_j sin j theta) sinh(j k (z + 1)) / cosh(j k)

k, a_j and b_j are chosen by least squares so that the surface is a streamline on which Bernoulli's
sum is constant. Both errors are counted as heads, psi / C and (u^2 + w^2) / 2 + z, and weigh alike.
"""

from dataclasses import dataclass, replace
from math import hypot, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from reduction.arrays import Array
from reduction.errors import ConvergenceError, SettingsError
from reduction.physics.linear import require_water
from reduction.physics.profile import sampled, shape
from reduction.physics.samples import MOST_HARMONICS, sampled_surface
from reduction.physics.stream import nearest_steady_wave
from reduction.physics.wave import StreamWave, hyperbolic, require_positive

GOOD_RESIDUAL = 0.02
LARGEST_RESIDUAL = 0.2
_ORDERS = (3, 5, 8, 12, 16, 21, 27, 34, 42, 52)


@dataclass(frozen=True, eq=False)
class DeanWave(StreamWave):
    """A stream function that was fitted to its surface."""


def dean_wave(
    time: ArrayLike,
    elevation: ArrayLike,
    period: float,
    depth: float,
    g: float,
    *,
    closed: bool = False,
    order: int | None = None,
) -> DeanWave:
    """Fit samples that cover a period or more, at x = 0. Their mean level becomes z = 0.

    The residual includes the samples' scatter about the smoothed surface.
    """
    require_positive(period=period, depth=depth, g=g)
    samples = np.asarray(time, float), np.asarray(elevation, float)
    harmonics, scatter = sampled_surface(*samples, period, depth, g, closed=closed)
    wave = fit_surface(harmonics, period, depth, g, closed=closed, order=order)
    return replace(wave, residual=hypot(wave.residual, scatter / wave.height))


def fit_surface(
    harmonics: Array,
    period: float,
    depth: float,
    g: float,
    *,
    closed: bool = False,
    order: int | None = None,
) -> DeanWave:
    """Fit the surface Re sum_j harmonics[j - 1] exp(i j w t).

    From an arbitrary start the fit often ends in a false minimum, so it starts from the length of
    a steady wave, and raises the order by steps: up to `order`, or until neither the residual nor
    the velocity at the crest changes much.
    """
    require_positive(period=period, depth=depth, g=g)
    if order is not None and not 1 <= order <= MOST_HARMONICS:
        raise SettingsError(f"order={order}: it must lie between 1 and {MOST_HARMONICS}")
    outline = shape(harmonics)
    require_water(outline.trough, depth)
    steady = nearest_steady_wave(outline.height, depth, period, g, closed=closed)
    surface = _Surface(harmonics, period, depth, g, closed)
    orders = [n for n in _ORDERS if n < order] + [order] if order else _ORDERS
    x, residual = surface.solve(surface.start(2 * pi * depth / steady.wavelength, orders[0]))
    wave = surface.wave(x, residual)
    for n in orders[1:]:
        x, residual = surface.solve(np.pad(x, (0, 2 * n + 1 - x.size)))
        coarser, wave = wave, surface.wave(x, residual)
        settled = abs(wave.u_crest - coarser.u_crest) < 1e-3 * abs(wave.u_crest)
        if not order and settled and not 1e-5 < residual < 0.9 * coarser.residual:
            break
    if not wave.residual < LARGEST_RESIDUAL:
        raise ConvergenceError(
            f"no stream function fits this profile: the best leaves {wave.residual:.0%} of its "
            f"height (limit {LARGEST_RESIDUAL:.0%}). Check the period, the depth and the "
            "elevation's unit"
        )
    return wave


def refit_surface(wave: DeanWave, harmonics: Array, period: float, g: float) -> DeanWave:
    """The fit, at the same order, to a surface that is close to that of `wave`."""
    surface = _Surface(harmonics, period, wave.depth, g, closed=wave.current != 0)
    k = 2 * pi * wave.depth / wave.wavelength
    terms = wave.flow.conj() / (k * np.arange(1, wave.order + 1) * sqrt(g * wave.depth))
    return surface.wave(*surface.solve(np.append(k, terms.view(float))))


class _Surface:
    """The least-squares problem on one surface. The unknowns are x = [k, a_1, b_1, a_2, ...]."""

    def __init__(
        self, harmonics: Array, period: float, depth: float, g: float, closed: bool
    ) -> None:
        self.harmonics, self.period, self.depth, self.closed = harmonics, period, depth, closed
        self.speed, self.omega = sqrt(g * depth), 2 * pi / period * sqrt(depth / g)
        self.height = shape(harmonics).height / depth

    def _set_order(self, order: int) -> None:
        points = 2 * max(self.harmonics.size, order) + 2 * order + 16
        self.eta = sampled(self.harmonics, points) / self.depth
        self.j = np.repeat(np.arange(1, order + 1), 2)
        turns = np.exp(2j * pi / points * np.outer(np.arange(points), self.j[::2]))
        self.along, self.across = turns.view(float), (-1j * turns).view(float)

    def start(self, k: float, order: int) -> Array:
        """The terms that make the surface a streamline at this wavenumber."""
        self._set_order(order)
        psi = hyperbolic(self.j * k, self.eta[:, None], 1.0)[1] * self.along
        return np.append(k, np.linalg.lstsq(psi - psi.mean(axis=0), self.omega / k * self.eta)[0])

    def _frame_speed(self, k: float, psi: Array) -> Array:
        """U; in a closed flume the return current, the mean of psi over the depth, adds to C."""
        return self.omega / k + self.closed * psi.mean(axis=0)

    def _errors(self, x: Array) -> tuple[Array, Array]:
        """Both errors at each point, over the height, and their derivatives."""
        k, B, eta, j = x[0], x[1:], self.eta, self.j
        cosh, sinh = hyperbolic(j * k, eta[:, None], 1.0)
        sc, cc, ss = sinh * self.along, cosh * self.along, sinh * self.across
        V, C, tanh = j * k * B, self.omega / k, np.tanh(j * k)
        psi, orbital, w = sc @ B, cc @ V, ss @ V
        U = self._frame_speed(k, psi)
        u = orbital - U
        d_psi = np.column_stack([(eta + 1) * orbital / k - sc @ (j * tanh * B), sc])
        u_k = orbital / k + (eta + 1) * (sc @ (j * V)) - cc @ (j * tanh * V)
        w_k = w / k + (eta + 1) * ((cosh * self.across) @ (j * V)) - ss @ (j * tanh * V)
        d_U = self.closed * d_psi.mean(axis=0)
        d_U[0] -= C / k
        d_u, d_w = np.column_stack([u_k, cc * (j * k)]) - d_U, np.column_stack([w_k, ss * (j * k)])
        streamline, d_streamline = (psi - U * eta) / C, (d_psi - np.outer(eta, d_U)) / C
        d_streamline[:, 0] += streamline / k
        errors = np.stack([streamline, (u * u + w * w) / 2 + eta])
        slopes = np.stack([d_streamline, u[:, None] * d_u + w[:, None] * d_w])
        # Taking off the means leaves the two constants out of the unknowns.
        errors -= errors.mean(axis=1, keepdims=True)
        slopes -= slopes.mean(axis=1, keepdims=True)
        scale = self.height * sqrt(eta.size)
        return errors.ravel() / scale, slopes.reshape(-1, x.size) / scale

    def solve(self, x: Array) -> tuple[Array, float]:
        """The least squares nearest to x, by Gauss and Newton with halved steps; the residual."""
        self._set_order(x.size // 2)
        errors, slopes = self._errors(x)
        residual = float(np.linalg.norm(errors))
        for _ in range(40):
            size = np.linalg.norm(slopes, axis=0)
            step = np.linalg.lstsq(slopes / size, errors, rcond=1e-9)[0] / size
            if np.linalg.norm(slopes @ step) < 1e-3 * residual + 1e-9:
                return x - step, residual
            step /= max(1, 5 * abs(step[0] / x[0]))
            for _ in range(10):
                errors, slopes = self._errors(x - step)
                if np.linalg.norm(errors) < residual:
                    break
                step /= 2
            else:
                break
            x, residual = x - step, float(np.linalg.norm(errors))
        return x, residual

    def wave(self, x: Array, residual: float) -> DeanWave:
        self._set_order(x.size // 2)
        k, B = x[0], x[1:]
        psi = (hyperbolic(self.j * k, self.eta[:, None], 1.0)[1] * self.along) @ B
        return DeanWave(
            self.period,
            self.depth,
            wavelength=float(2 * pi / k * self.depth),
            harmonics=self.harmonics,
            flow=(self.j * k * B * self.speed).view(complex).conj(),
            current=float((self.omega / k - self._frame_speed(k, psi)) * self.speed),
            residual=residual,
        )
