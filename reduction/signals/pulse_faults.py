"""What a sensor does to a pulse: ringing, and a top cut flat."""

import numpy as np

from reduction.signals.pulse import Pulse
from reduction.signals.smoothing import running_mean, turning_points

RINGING_LOBES = 8
MOST_RINGING, MOST_SLOW_RINGING = 0.03, 0.06


def ringing(pulse: Pulse) -> tuple[float, float] | None:
    """The frequency, and the amplitude over the peak, of a lasting oscillation that it sets off.

    A second difference across half a period keeps an oscillation whole, and leaves no more than
    five lobes of a lone pulse. An oscillation as slow as the pulse itself, like that of trapped
    air, has to be stronger to count.
    """
    y, peak, step = pulse.signal.values, pulse.peak.value, pulse.signal.step
    width, found = pulse.half_width.value / step, []
    onset, top = np.searchsorted(pulse.signal.time, [pulse.onset.value, pulse.t_peak.value])
    for lag in np.unique(np.geomspace(1, max(2 * width, 2), 24).round().astype(int)):
        start = max(pulse.quiet.start, top - 200 * lag)
        part = running_mean(y[start : top + 16 * lag + 2], lag / 2)
        fast = (2 * part[lag:-lag] - part[2 * lag :] - part[: -2 * lag]) / 4
        calm = running_mean(y[pulse.quiet], lag / 2)
        limit = MOST_RINGING if lag < 0.7 * width else MOST_SLOW_RINGING
        least = max(limit / 2 * peak, 3.5 * calm.std())
        if fast.size < RINGING_LOBES * lag:
            continue
        turns = turning_points(fast, 2 * least)[1:-1]
        turns = turns[turns + start + lag >= onset - lag]
        early = np.count_nonzero(turns + start + lag <= top + 4 * lag)
        for at in range(min(early, turns.size - RINGING_LOBES + 1)):
            lobes = turns[at : at + RINGING_LOBES]
            periods, size = lobes[2:] - lobes[:-2], np.median(abs(np.diff(fast[lobes]))) / 2
            even = np.ptp(periods) <= 0.25 * periods.mean() + 1
            if even and abs(np.log(periods.mean() / (2 * lag))) < 0.4 and size > 2 * least:
                found.append((size / peak, 1 / (periods.mean() * step)))
    return max(found)[::-1] if found else None


def flat_top(pulse: Pulse) -> float | None:
    """For how long the pulse stays on one level at its top, if it looks saturated.

    This sees a limit that has noise added after it. At a quarter of the depth, a round top is half
    as wide, and a flat one nearly as wide.
    """
    signal, peak = pulse.signal, pulse.peak.value
    y = running_mean(signal.values[pulse.span], pulse.half_width.value / signal.step / 12)
    depth = max(0.015 * peak, 3 * signal.values[pulse.quiet].std())
    narrow, wide = (np.count_nonzero(y > peak - k * depth) for k in (1, 4))
    sloping = pulse.rise_time.value > 2 * signal.step  # a square pulse is a test signal
    flat = depth < 0.08 * peak and narrow - 1 > max(0.72 * wide, 4)
    return narrow * signal.step if flat and sloping else None
