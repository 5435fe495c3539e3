"""Running means, the level of white noise, and turning points."""

import numpy as np

from reduction.arrays import Array


def running_mean(values: Array, samples: float) -> Array:
    """The centred mean over the odd number of samples nearest to `samples`."""
    from scipy.ndimage import uniform_filter1d

    return uniform_filter1d(values, 2 * int(min(samples, values.size) / 2) + 1, mode="reflect")


def white_noise(values: Array) -> float:
    """The standard deviation of the noise from sample to sample, whatever smooth signal is there.

    It is never less than the rounding of a coarse logger, whose quiet stretches are constant.
    """
    bends = abs(np.diff(values, 3))
    steps = np.diff(np.unique(values[:: max(1, values.size // 5000)]))
    rounding = steps.min() / np.sqrt(12) if steps.size > 8 else 0.0
    return float(max(np.quantile(bends, 0.68) / np.sqrt(20), rounding, 1e-9 * np.ptp(values)))


def turning_points(values: Array, least: float) -> Array:
    """The indices of alternate highs and lows that lie more than `least` apart.

    The first and the last are where the first swing starts and the last one ends.
    """
    rising = np.diff(values) > 0
    candidates = np.r_[0, 1 + np.flatnonzero(rising[1:] != rising[:-1]), values.size - 1]
    heights = values[candidates].tolist()
    turns, low, high, direction = [], 0, 0, 0
    for at, height in enumerate(heights):
        low = at if height <= heights[low] else low
        high = at if height >= heights[high] else high
        if direction <= 0 and height - heights[low] > least:
            turns.append(low)
            direction, high = 1, at
        elif direction >= 0 and heights[high] - height > least:
            turns.append(high)
            direction, low = -1, at
    return candidates[[*turns, high if direction > 0 else low] if turns else []]
