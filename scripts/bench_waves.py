"""Steady waves beside raschii: the solve from the period, and velocities at a million points."""

import sys
import tracemalloc
from collections.abc import Callable

import numpy as np
import raschii
from timing import best_times, verdict

import tanklab
from reduction.physics.dispersion import wavenumber
from reduction.physics.stream import steady_wave
from tanklab.waves import kinematics

G, ORDER, POINTS = 9.81, 20, 1_000_000
WAVES = ((0.121, 0.47, 2.26), (0.150, 0.49, 1.14))  # height, depth, period


def peer(height: float, depth: float, period: float) -> raschii.FentonWave:
    return raschii.FentonWave(height, depth, period=period, N=ORDER, g=G)


def solve(height: float, depth: float, period: float) -> bool:
    theirs, ours = best_times(
        lambda: peer(height, depth, period),
        lambda: [steady_wave(height, depth, period, G, order=ORDER) for _ in range(20)],
    )
    what = f"solve of order {ORDER} for H = {height} m, times faster than raschii"
    return verdict(what, 20 * theirs / ours, least=100)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def velocities(height: float, depth: float, period: float) -> list[bool]:
    """`kinematics` finds the accelerations and the surface too, which raschii is not asked for."""
    rng, other = np.random.default_rng(0), peer(height, depth, period)
    wave = steady_wave(height, depth, period, G, order=ORDER)
    result = tanklab.predict("wave", height=height, depth=depth, period=period, g=G, order=ORDER)
    x = rng.uniform(0, wave.wavelength, POINTS)
    z = rng.uniform(-depth, wave.crest, POINTS)
    theirs, ours, whole = best_times(
        lambda: other.velocity(x, z + depth),
        lambda: wave.velocity(x, z, 0.0),
        lambda: kinematics(result, x=x, z=z),
    )
    memory = peak_megabytes(lambda: kinematics(result, x=x, z=z))
    return [
        verdict("velocities at a million points, times faster", theirs / ours, least=3),
        verdict("the same with accelerations and elevation", theirs / whole, least=3),
        verdict("MB at the peak of that", memory, most=300),
    ]


def dispersion() -> bool:
    omega = np.geomspace(0.01, 100, POINTS)
    ours, once = best_times(lambda: wavenumber(omega, 1.0, G), lambda: G * omega * np.tanh(omega))
    return verdict("a million wavenumbers, in evaluations of the relation", ours / once, most=50)


if __name__ == "__main__":
    met = [*(solve(*wave) for wave in WAVES), *velocities(*WAVES[0]), dispersion()]
    sys.exit(not all(met))
