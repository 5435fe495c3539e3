"""Steady waves by the Fourier method of Rienecker and Fenton.

In the frame of the wave, in units of the depth and of g, the stream function is

    psi = -U z + sum_j B_j cos(j k x) sinh(j k (z + 1)) / cosh(j k)

At N + 1 points from crest to trough the surface is the streamline psi = q, on which Bernoulli's sum
is R. The wavenumber is one of the unknowns, so a wave of given period takes a single solve.
"""

from functools import lru_cache
from math import pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError, SettingsError
from reduction.physics.dispersion import wavenumber
from reduction.physics.wave import StreamWave, hyperbolic, require_positive

USUAL_ORDER = 20
HIGHEST_ORDER = 160
GOOD_RESIDUAL = 0.003
LARGEST_RESIDUAL = 0.01  # at an order that the caller chose
_FINE_RESIDUAL = 1e-6
_NEAR_HIGHEST = 0.96  # from here up, the length of a wave of given period changes by under 0.3 %
_TOO_SHARP = 0.99  # from here up, the equations have solutions whose crest velocity is wrong


class NoSteadyWaveError(ConvergenceError):
    """The wave is higher than `limit`, the highest of its period in that depth."""

    def __init__(self, message: str, limit: float = float("nan")) -> None:
        super().__init__(message)
        self.limit = limit


def highest_wave(wavelength: float, depth: float) -> float:
    """The height of the highest steady wave: Fenton's fit to the results of Williams."""
    x = wavelength / depth
    above = 0.141063 * x + 0.0095721 * x**2 + 0.0077829 * x**3
    return depth * above / (1 + 0.0788340 * x + 0.0317567 * x**2 + 0.0093407 * x**3)


def steady_wave(
    height: float,
    depth: float,
    period: float,
    g: float,
    *,
    closed: bool = False,
    order: int | None = None,
) -> StreamWave:
    """The steady wave with its crest at x = t = 0, or a ConvergenceError.

    The mean velocity below the troughs is zero, or in a `closed` flume the mass transport is.
    Without an `order`, it is raised for as long as that makes the wave more exact.
    """
    require_positive(height=height, depth=depth, period=period, g=g)
    if order is not None and not 2 <= order <= HIGHEST_ORDER:
        raise SettingsError(f"order={order}: it must lie between 2 and {HIGHEST_ORDER}")
    H, omega = height / depth, 2 * pi / period * sqrt(depth / g)
    problem = _Problem(order or _first_order(H, omega), omega, closed)
    reached, x = problem.climb(H)
    if min(reached, _TOO_SHARP * _limit(x)) < H:
        raise _refusal(height, depth, period, reached * depth, _limit(x) * depth)
    if order is None:
        problem, x = _refined(problem, x, H)
    residual = problem.residual(x)
    if order is None and residual > GOOD_RESIDUAL:
        raise _refusal(height, depth, period, height, _limit(x) * depth)
    if residual > LARGEST_RESIDUAL:
        raise ConvergenceError(
            f"order={order} leaves an error of {residual:.1%} of the height on the surface "
            f"(limit {LARGEST_RESIDUAL:.0%}); leave it out, and it is chosen to suit the wave"
        )
    eta, B, (k, U, _, _) = problem.split(x)
    speed = sqrt(g * depth)
    return StreamWave(
        period,
        depth,
        wavelength=float(2 * pi / k * depth),
        harmonics=(problem.to_harmonics @ eta * depth).astype(complex),
        flow=(problem.j * k * B * speed).astype(complex),
        current=float((omega / k - U) * speed) if closed else 0.0,
        residual=residual,
    )


def nearest_steady_wave(
    height: float, depth: float, period: float, g: float, *, closed: bool = False
) -> StreamWave:
    """The steady wave of this height, or if there is none, one just short of the highest."""
    try:
        return steady_wave(height, depth, period, g, closed=closed)
    except NoSteadyWaveError as error:
        return steady_wave(_NEAR_HIGHEST * error.limit, depth, period, g, closed=closed)


def _first_order(H: float, omega: float) -> int:
    """A long wave's crest is about sqrt(h^3 / H) wide, and the terms must resolve it."""
    return min(max(USUAL_ORDER, round(8 * sqrt(min(H, 0.8)) / omega)), HIGHEST_ORDER)


def _limit(x: Array) -> float:
    return highest_wave(2 * pi / float(x[-4]), 1.0)


def _refusal(
    height: float, depth: float, period: float, reached: float, limit: float
) -> ConvergenceError:
    advice = "For a breaking wave, use its measured profile (theory=dean)"
    if reached < 0.9 * limit:
        return ConvergenceError(
            f"no steady wave of height {height:.4g} m converged: a period of {period:.4g} s is too "
            f"long for {depth:.4g} m of water, or order= does not suit the wave"
        )
    highest = (
        f"the highest of period {period:.4g} s in {depth:.4g} m of water, about {limit:#.3g} m"
    )
    if height > limit:
        cause = "no steady wave that high exists"
    else:
        cause = "the steady wave does not converge so close to breaking"
    return NoSteadyWaveError(
        f"{cause}: {height:.4g} m is {height / limit:.0%} of {highest}. {advice}", limit
    )


def _refined(problem: "_Problem", x: Array, H: float) -> tuple["_Problem", Array]:
    """The same wave at rising orders, until it is exact or rounding errors take over."""
    residual = problem.residual(x)
    while residual > _FINE_RESIDUAL and problem.N < HIGHEST_ORDER:
        finer = _Problem(min(problem.N * 5 // 4, HIGHEST_ORDER), problem.omega, problem.closed)
        eta, B, rest = problem.split(x)
        surface = finer.cos[:, : problem.N] @ (problem.to_harmonics @ eta)
        y = finer.solve(np.concatenate([surface, B, np.zeros(finer.N - problem.N), rest]), H)
        if y is None or (better := finer.residual(y)) > 0.9 * residual:
            break
        problem, x, residual = finer, y, better
    return problem, x


@lru_cache(maxsize=32)
def _grid(N: int) -> tuple[Array, Array, Array, Array]:
    """j, cos(j k x_m), sin(j k x_m) and the weights of the mean over x_m = m L / 2N."""
    j = np.arange(1.0, N + 1)
    angle = np.outer(np.arange(N + 1) * pi / N, j)
    return j, np.cos(angle), np.sin(angle), np.array([0.5, *[1] * (N - 1), 0.5]) / N


class _Problem:
    """The equations at one order. The unknowns are x = [eta_0..eta_N, B_1..B_N, k, U, q, R]."""

    def __init__(self, N: int, omega: float, closed: bool) -> None:
        self.N, self.omega, self.closed = N, omega, closed
        self.j, self.cos, self.sin, self.weights = _grid(N)
        self.to_harmonics = 2 * N * self.weights[1:, None] * self.cos.T * self.weights

    def split(self, x: Array) -> tuple[Array, Array, Array]:
        return x[: self.N + 1], x[self.N + 1 : -4], x[-4:]

    def climb(self, H: float) -> tuple[float, Array]:
        """Raise the wave by steps from still water: the height reached, and the wave there."""
        k = float(wavenumber(self.omega, 1.0, 1.0))
        C = self.omega / k
        x, slope = np.zeros((2, 2 * self.N + 5))
        x[-4:] = k, C, 0, C**2 / 2
        slope[: self.N + 1], slope[self.N + 1] = self.cos[:, 0] / 2, 0.5 / self.omega
        # Past an Ursell number of about 35, a linear guess can lead to a wave with several crests.
        reached, step = 0.0, min(H, 0.8 * _limit(x), 35 * (k / (2 * pi)) ** 2)
        for _ in range(60):
            limit = _limit(x)
            if reached == H or (reached > _NEAR_HIGHEST * limit and limit < H):
                break
            target = min(H, reached + step, reached + max(0.8 * (limit - reached), 0.01 * limit))
            y = self.solve(x + slope * (target - reached), target)
            if y is not None:
                slope, step = (y - x) / (target - reached), 1.5 * (target - reached)
                reached, x = target, y
            elif (step := (target - reached) / 2) < 1e-3 * reached:
                break
        return reached, x

    def solve(self, x: Array, H: float) -> Array | None:
        """Newton's method from x; None unless it ends on a true wave."""
        with np.errstate(all="ignore"):
            for _ in range(12):
                errors, jacobian = self._equations(x, H)
                worst = abs(errors).max()
                if worst < 1e-9 * H + 1e-14:
                    return x if self._is_wave(x, H) else None
                if not worst < 10 * H:
                    break
                try:
                    x = x - np.linalg.solve(jacobian, errors)
                except np.linalg.LinAlgError:
                    break
        return None

    def _is_wave(self, x: Array, H: float) -> bool:
        """One crest to a wavelength, and water there that is slower than the wave."""
        eta, B, (k, U, _, _) = self.split(x)
        crest_speed = hyperbolic(self.j * k, eta[0], 1.0)[0] @ (self.j * k * B)
        return bool(
            k > 0 and crest_speed < U and (eta - np.minimum.accumulate(eta)).max() < H / 200
        )

    def _equations(self, x: Array, H: float) -> tuple[Array, Array]:
        eta, B, (k, U, q, R) = self.split(x)
        n, j, jk = self.N + 1, self.j, self.j * k
        cosh, sinh = hyperbolic(jk, eta[:, None], 1.0)
        sc, cc, ss, cs = sinh * self.cos, cosh * self.cos, sinh * self.sin, cosh * self.sin
        V, tanh = jk * B, np.tanh(jk)
        u, w = cc @ V - U, ss @ V
        u_z, w_z = sc @ (jk * V), cs @ (jk * V)
        # Derivatives with respect to k, of which the factor 1 / cosh(j k) brings the tanh.
        psi_k = (eta + 1) * (u + U) / k - sc @ (j * tanh * B)
        u_k = (u + U + (eta + 1) * u_z) / k - cc @ (j * tanh * V)
        w_k = (w + (eta + 1) * w_z) / k - ss @ (j * tanh * V)
        errors, jacobian = np.empty(x.size), np.zeros((x.size, x.size))
        streamline, bernoulli, m = jacobian[:n], jacobian[n : 2 * n], np.arange(n)

        errors[:n] = sc @ B - U * eta - q
        streamline[m, m], streamline[:, n:-4] = u, sc
        streamline[:, -4], streamline[:, -3], streamline[:, -2] = psi_k, -eta, -1

        errors[n:-3] = (u * u + w * w) / 2 + eta - R
        bernoulli[m, m] = u * u_z + w * w_z + 1
        bernoulli[:, n:-4] = (u[:, None] * cc + w[:, None] * ss) * jk
        bernoulli[:, -4], bernoulli[:, -3], bernoulli[:, -1] = u * u_k + w * w_k, -u, -1

        # The mean level, the height, and the celerity: U, less the return current q if closed.
        errors[-3:] = self.weights @ eta, eta[0] - eta[-1] - H, U - self.closed * q - self.omega / k
        jacobian[-3, :n], jacobian[-2, 0], jacobian[-2, n - 1] = self.weights, 1, -1
        jacobian[-1, -4:-1] = self.omega / k**2, 1, -float(self.closed)
        return errors, jacobian

    def residual(self, x: Array) -> float:
        """The r.m.s. error of both conditions midway between the points, over the height."""
        eta, B, (k, U, q, R) = self.split(x)
        cos, sin = (table[1::2, : self.N] for table in _grid(2 * self.N)[1:3])
        z, jk = cos @ (self.to_harmonics @ eta), self.j * k
        cosh, sinh = hyperbolic(jk, z[:, None], 1.0)
        u, w = (cosh * cos) @ (jk * B) - U, (sinh * sin) @ (jk * B)
        streamline, bernoulli = ((sinh * cos) @ B - q) / U - z, (u * u + w * w) / 2 + z - R
        return sqrt((streamline @ streamline + bernoulli @ bernoulli) / self.N) / (eta[0] - eta[-1])
