"""The height of a peak, free of the noise that lifts its highest sample."""

from typing import NamedTuple

import numpy as np

from reduction.arrays import Array

DEPTH = 12  # standard deviations of the noise, below the top, that are fitted
FEWEST = 10


class Crest(NamedTuple):
    """`u` is from the noise and the choice of shape; `missed` is what may lie between samples."""

    time: float
    height: float
    time_u: float
    u: float
    missed: float = 0.0


def find_crest(time: Array, y: Array, top: int, noise: float) -> Crest:
    """The peak about the highest sample `top`, in white noise of the standard deviation `noise`."""
    depth = min(DEPTH * noise, 0.7 * y[top])
    for _ in range(3):
        below = np.flatnonzero(y < y[top] - depth)
        first = below[below < top].max(initial=-1) + 1
        last = below[below > top].min(initial=y.size)
        if last - first < FEWEST:
            break
        crest, left = _fitted(time[first:last], y[first:last])
        if left < noise * (1.15 + 2 / np.sqrt(last - first)):
            return crest
        depth /= 1.5
    return _corner(time, y, top, noise) or _between_samples(time, y, top, noise)


def _fitted(time: Array, y: Array) -> tuple[Crest, float]:
    """The mean of round and of pointed tops at every place, each weighted by its likelihood.

    Each flank has its own curve. Also returns the standard deviation that the best fit leaves.
    """
    blocks = np.arange(0, y.size, max(1, y.size // 200))
    counts = np.diff(blocks, append=y.size)
    t, means = np.add.reduceat(time, blocks) / counts, np.add.reduceat(y, blocks) / counts
    knots = np.linspace(t[0], t[-2], 80)
    x = (t - knots[:, None]) / (t[-1] - t[0])
    flanks = np.maximum(-x, 0), np.maximum(x, 0)
    basis = np.concatenate(
        [
            np.stack([x**0, *(flank**p for flank in flanks for p in powers)], axis=-1)
            for powers in ((2, 3), (1, 2))
        ]
    )
    inverse = np.linalg.pinv(basis, 1e-8)
    fits = (basis @ (inverse @ means)[..., None])[..., 0]
    heights, gains = inverse[:, 0] @ means, np.sum(inverse[:, 0] ** 2, axis=1)
    squares = np.sum((fits - means) ** 2, axis=1)
    best = fits[squares.argmin()]
    residual, variance = means - best, max(squares.min() / (t.size - 6), 1e-300)
    alike = np.clip(residual[1:] @ residual[:-1] / (variance * t.size), 0, 0.9)
    variance *= (1 + alike) / (1 - alike)
    # A knot that is not the curve's highest point describes a bend in a flank, not the peak.
    short = np.maximum(fits.max(axis=1) - heights, 0) ** 2 / gains
    misfit = (squares + 9 * short) / (2 * variance)
    weights = np.exp(misfit.min() - misfit)
    weights /= weights.sum()
    places = np.tile(knots, 2)
    height, at = weights @ heights, weights @ places
    # The factor allows for the fitted stretch having been chosen from the same noisy samples.
    u = 1.2 * np.sqrt(weights @ ((heights - height) ** 2 + gains * variance))
    time_u = np.hypot(np.sqrt(weights @ (places - at) ** 2), (knots[1] - knots[0]) / 2)
    return Crest(at, height, time_u, u), float(np.std(y - np.interp(time, t, best)))


def _corner(time: Array, y: Array, top: int, noise: float) -> Crest | None:
    """Where two straight flanks meet between two samples, if the top is of that kind."""
    found = []
    for last in range(max(top - 1, 2), min(top + 1, y.size - 3)):
        before, up, _, down, after = np.diff(y[last - 2 : last + 4])
        bends = abs(before - up), abs(after - down)
        if min(up, -down) > 5 * noise and max(bends[0] / up, bends[1] / -down) < 0.3:
            share = np.clip((y[last + 1] - y[last] - down) / (up - down), 0, 1)
            height = max(min(y[last] + share * up, y[last + 1] - (1 - share) * down), y[top])
            step, missed = time[last + 1] - time[last], min(bends) / 2
            time_u = step * np.hypot(2 * noise, max(bends) / 2) / (up - down)
            found.append(Crest(time[last] + share * step, height, time_u, 1.5 * noise, missed))
    return min(found, key=lambda crest: crest.time_u, default=None)


def _between_samples(time: Array, y: Array, top: int, noise: float) -> Crest:
    """A round top is the vertex of a parabola; a pointed one is left at its highest sample."""
    step = float(time[min(top + 1, y.size - 1)] - time[top - 1]) / 2
    five = np.pad(y, 2, mode="edge")[top : top + 5]
    bend, roughness = -np.diff(five[1:4], 2)[0], abs(np.diff(five, 4)[0])
    if bend > 0 and roughness < 0.7 * bend + 12 * noise and five[1:4].min() > 0.5 * y[top]:
        shift = (five[3] - five[1]) / (2 * bend)
        height = y[top] + bend * shift**2 / 2
        missed = np.sqrt(max(roughness**2 - 70 * noise**2, 0)) / 20
        time_u = step * min(np.hypot(noise, roughness / 4) / bend, 1.0)
        return Crest(time[top] + shift * step, height, time_u, noise, missed)
    up, down = abs(np.diff(five)).reshape(2, 2).max(axis=1)
    # Flanks of these slopes can meet at most this far above the highest sample.
    hidden = up * down / (up + down) if up else 0.0
    return Crest(time[top], y[top], step / 2, noise, hidden / 2)
