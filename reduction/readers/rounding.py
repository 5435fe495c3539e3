"""Restore sample times that were printed with too few digits.

Only times that are an even series to within their last digit are restored. A lost or a repeated
row breaks that pattern, and so stays in view.
"""

import numpy as np

from reduction.arrays import Array

_FEWEST_SLIPS = 5


def resolution(time: Array) -> float:
    """The last printed digit of the times, in s; 0 if it is finer than a microsecond."""
    some = time[:: max(1, time.size // 500) | 1] - time[0]
    for digit in (60.0, *10.0 ** -np.arange(7)):
        if (abs(some / digit - np.round(some / digit)) < min(0.01, 1e-6 / digit)).all():
            return float(digit)
    return 0.0


def at_rate(time: Array, rate: float) -> Array | None:
    """Even times at a stated rate, if the printed ones agree with them to their last digit."""
    even = time[0] + np.arange(time.size) / rate
    digit = resolution(time)
    spread, drift = np.ptp(time - even), abs(time[-1] - even[-1])
    if drift > max(0.9 * spread, 1.001 * digit, 1e-6 * time.size / rate):
        return None  # the stated rate is the rounded one
    if spread < 0.25 / rate:
        return even
    if digit and abs(digit * rate - 1) > 1e-3 and spread <= 1.001 * digit:
        return even
    return None


def unrounded(time: Array) -> Array | None:
    """The even times that were rounded to these; None if there are none, or no need."""
    if time.size < 3 or time[-1] <= time[0]:
        return None
    even = _from_decimals(time)
    return _from_figures(time) if even is None else even


def _from_figures(time: Array) -> Array | None:
    """For times kept to a few significant figures, as MATLAB's csvwrite does, or in 32 bits."""
    step, last = (time[-1] - time[0]) / (time.size - 1), time[-1000:]
    if np.ptp(np.diff(last)) < 0.1 * step or not last.all():
        return None
    figures = next((n for n in range(3, 9) if _is_kept_to(last, _digits(last, n))), None)
    if figures and np.ptp(digits := _digits(time, figures)) > 0:
        room = 0.5001 * digits
    elif abs(last[-1]) * np.finfo(np.float32).eps > 0.1 * step and abs(last[-1]) < 1e6:
        room = np.spacing(abs(time).astype(np.float32)).astype(float)
    else:
        return None
    for count in range(1, 8):
        even = np.arange(time.size) / float(f"{1 / step:.{count}g}")
        low, high = (time - even - room).max(), (time - even + room).min()
        if low <= high:
            return even + np.clip(time[0], low, high)
    return None


def _digits(time: Array, figures: int) -> Array:
    return 10.0 ** (np.floor(np.log10(np.maximum(abs(time), 1e-3))) + 1 - figures)


def _is_kept_to(time: Array, digits: Array) -> bool:
    return bool((abs(time / digits - np.round(time / digits)) < 1e-4).all())


def _from_decimals(time: Array) -> Array | None:
    if not (digit := resolution(time)):
        return None
    step = (time[-1] - time[0]) / (time.size - 1)
    if digit < 0.01 * step or np.ptp(np.diff(time)) < digit / 2:
        return None
    counts = np.round((time - time[0]) / digit)
    steps = np.diff(counts)
    if steps.min() > 0:
        slope = _slope(counts, max(_FEWEST_SLIPS, 0.02 * steps.size))
        rate = slope and 1 / (slope * digit)
    else:
        rate = _samples_per_count(steps) / digit
    if not rate:
        return None
    for figures in range(1, 7):  # loggers run at round rates
        even = time[0] + np.arange(time.size) / float(f"{rate:.{figures}g}")
        if np.ptp(time - even) <= 1.001 * digit:
            return even
    return time[0] + np.arange(time.size) / rate


def _samples_per_count(steps: Array) -> float:
    """For times coarser than the step, from the rows at which the last digit moves on; or 0."""
    ticks = np.flatnonzero(steps)
    if ticks.size < 3 or (steps[ticks] != 1).any():
        return 0.0
    slope = _slope(ticks.astype(float), _FEWEST_SLIPS)
    return slope if slope > 1 and max(ticks[0], steps.size - ticks[-1]) <= slope + 1.5 else 0.0


def _slope(whole: Array, fewest_slips: float) -> float:
    """The slope of the line that rounds to these whole numbers; 0 if none does.

    A few odd steps are faults, where rounding makes many or none.
    """
    steps = np.diff(whole)
    slips = np.count_nonzero(steps != np.round(steps.mean()))
    if 0 < slips < min(fewest_slips, 0.2 * steps.size):
        return 0.0
    index = np.arange(whole.size) - (whole.size - 1) / 2
    slope = float(index @ whole / (index @ index))
    return slope if np.ptp(whole - slope * index) <= 1.25 else 0.0
