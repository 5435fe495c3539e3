"""A nonlinear response curve of the sphere, beside integrating each point to its steady state."""

import sys
from math import cos, pi, sin

import numpy as np
from scipy.integrate import solve_ivp
from timing import best_times, verdict

from reduction.physics.sphere_response import Numbers, nonlinear

RATIOS, N, XI, EPS = np.linspace(0.3, 2.0, 200), 0.05, 0.5, 0.1
TAU = np.linspace(0, 2 * pi, 65)


def integrated(r: float) -> float:
    """The first harmonic, cycle after cycle from rest until it moves by under 1e-5 of itself."""

    def rates(tau: float, state: list[float]) -> tuple[float, float]:
        q = cos(tau) + 3 * XI * state[1]
        return state[1], sin(tau) - EPS * q * abs(q) - 2 * N * state[1] - state[0] / r**2

    state, last = np.zeros(2), 0j
    while True:
        Y = solve_ivp(rates, (0, 2 * pi), state, t_eval=TAU, rtol=1e-6, atol=1e-8).y
        first = 2 * np.mean(Y[0, :-1] * np.exp(-1j * TAU[:-1]))
        if abs(first - last) < 1e-5 * abs(first):
            return abs(first)
        state, last = Y[:, -1], first


if __name__ == "__main__":
    curve: list[float] = []
    (theirs,) = best_times(lambda: curve.extend(map(integrated, RATIOS)), repeats=1)
    (ours,) = best_times(lambda: nonlinear(Numbers(RATIOS, N, XI, EPS)))
    apart = abs(abs(nonlinear(Numbers(RATIOS, N, XI, EPS))[:, 0]) / curve - 1).max()
    met = [
        verdict("200 points, times faster than solve_ivp", theirs / ours, least=50),
        verdict("largest relative difference", apart, most=1e-4),
    ]
    sys.exit(not all(met))
