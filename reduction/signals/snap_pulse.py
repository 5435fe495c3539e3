"""The peak, onset and ringing of one snap, between its samples and through their noise."""

from itertools import pairwise
from math import nan, pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.signals.quality import stretches
from reduction.signals.snap_levels import smoothed
from reduction.uncertainty import Estimate

UNKNOWN = Estimate(nan)


def crest(time: Array, values: Array, top: slice, noise: float) -> tuple[Estimate, Estimate]:
    """The time and height of a peak, from a quartic through its samples `top`.

    The highest sample would be too high by the noise and too low by the sampling. The stretch is
    narrowed for as long as the curve misses the samples by more than their noise.
    """
    highest = top.start + int(values[top].argmax())
    first, last = max(0, min(top.start, highest - 1)), min(values.size, max(top.stop, highest + 2))
    if last - first < 3:
        return Estimate.of(time[highest], nan), Estimate.of(values[highest], nan)
    while True:
        half = (time[last - 1] - time[first]) / 2
        x = (time[first:last] - time[first]) / half - 1
        basis = np.vander(x, min(x.size, 5))
        solver = np.linalg.pinv(basis)
        curve = solver @ values[first:last]
        if x.size < 9 or np.std(values[first:last] - basis @ curve) <= 1.3 * noise:
            break
        first, last = first + (highest - first + 1) // 4, last - (last - highest + 1) // 4
    fine = np.linspace(-1, 1, 2001)
    at = fine[np.polyval(curve, fine).argmax()]
    bend = abs(np.polyval(np.polyder(curve, 2), at))
    u_height = noise * np.linalg.norm(np.polyval(solver, at))
    u_slope = noise * np.linalg.norm(
        np.polyval(solver[:-1] * np.arange(curve.size)[:0:-1, None], at)
    )
    return (
        Estimate.of(time[first] + half * (at + 1), half * u_slope / max(bend, u_slope, 1e-300)),
        Estimate.of(float(np.polyval(curve, at)), u_height),
    )


def onset(time: Array, values: Array, rising: slice, peak: float, noise: float) -> Estimate:
    """When the tension left zero, from the samples of its `rising` flank.

    asin(T / T_max) grows evenly without drag, so a parabola through it extrapolates well.
    """
    t, phase = time[rising], np.arcsin(np.clip(values[rising] / peak, -1, 1))
    if t.size < 2:
        earlier = time[max(rising.start - 1, 0)]
        step = time[rising.start] - earlier
        return Estimate.of(earlier + step / 2, step / sqrt(12))
    span = t[-1] - t[0]
    for terms in (3, 2) if t.size > 4 else (2,):
        solver = np.linalg.pinv(np.vander((t - t[0]) / span, terms))
        curve = solver @ phase
        roots = np.roots(curve)
        roots = roots[np.isreal(roots)].real
        roots = roots[(abs(roots) < 1 + 2 / t.size) & (np.polyval(np.polyder(curve), roots) > 0)]
        if roots.size:
            slope = np.polyval(np.polyder(curve), roots[0])
            u = 1.1 * noise / peak * np.linalg.norm(np.polyval(solver, roots[0])) / slope
            return Estimate.of(t[0] + span * roots[0], span * u)
    return Estimate.of(t[0], span)


def ringing_frequency(
    time: Array, excess: Array, steady: float, rise: float, floor: float
) -> float:
    """The frequency at which the taut line rings about the steady tension, or NaN if it does not.

    `excess` is the tension over the steady one, from the onset. A damped sine is fitted from the
    last rebound on: the bounces before it are slower, by the time that the line is slack.
    """
    smooth = smoothed(excess, rise / 2)
    lobes = [
        (a, b) for a, b in zip(*stretches(smooth > 0), strict=True) if smooth[a:b].max() > floor
    ]
    if len(lobes) < 2:
        return nan
    width = lobes[1][1] - lobes[1][0]
    taut = [
        (a, b)
        for (a, b), (c, _) in pairwise(lobes)
        if c - b < 2 * width and smooth[b:c].min() > -0.9 * steady
    ]
    if not taut:
        return nan
    first, crossed = taut[0]
    start = (first + crossed) // 2
    t, y = time[start : start + 10 * width] - time[start], excess[start : start + 10 * width]
    return _damped_sine(t, y, pi / (time[crossed] - time[first])) / (2 * pi)


def _damped_sine(t: Array, y: Array, guess: float) -> float:
    """The angular frequency of the damped sine that fits, if one explains most of `y`."""
    from scipy.optimize import leastsq

    def misfit(p: Array) -> Array:
        wave = np.exp((1j * p[0] - abs(p[1])) * guess * t)
        return (complex(p[2], p[3]) * wave).real + p[4] - y / y[0]

    if t.size < 8:
        return nan
    p = leastsq(misfit, [1, 0.1, 1, 0, 0], full_output=True, ftol=1e-5, maxfev=200)[0]
    fits = np.var(misfit(p)) < 0.7 * np.var(y / y[0]) and 0.5 < p[0] < 2
    return float(p[0] * guess) if fits else nan
