"""Statistics of the single waves at a gauge, between downward crossings of the mean level."""

from dataclasses import replace
from math import nan

import numpy as np

from reduction.findings import Findings
from reduction.signals.crossings import zero_crossings
from reduction.signals.filters import filtered
from reduction.signals.harmonics import HarmonicFit
from reduction.signals.quality import spike_samples
from reduction.signals.signal import Signal
from reduction.uncertainty import Estimate


def add_statistics(findings: Findings, gauge: Signal, average: HarmonicFit, harmonics: int) -> None:
    """The waves in the window, or all of them if they are never steady, without fast noise."""
    if any(flag.code == "no_steady_stretch" for flag in findings.flags):
        eta = _whole_train(gauge)
        findings.notes.append(
            f"The zero-crossing statistics cover {eta.time[0]:.5g} to {eta.time[-1]:.5g} s, "
            "because the waves are not steady."
        )
    else:
        eta = _in_window(gauge, average)
    if (cutoff := 1.5 * max(harmonics, 6) / average.window.period) < 0.45 / eta.step:
        eta = filtered(eta, cutoff, None)
    deviation = float(eta.values.std())
    waves = zero_crossings(eta.time, eta.values, 0.1 * deviation)
    heights = np.sort(waves.height)[::-1] if waves.height.size else np.array([nan])
    findings.add(
        wave_count=waves.height.size,
        height_mean=Estimate.from_repeats(waves.height, serial=True),
        height_rms=float(np.sqrt(np.mean(heights**2))),
        height_significant=heights[: max(1, round(heights.size / 3))].mean(),
        height_max=heights[0],
        Hm0=4 * deviation,
        period_mean=waves.period.mean() if waves.period.size else nan,
    )
    findings.add_items("wave", **waves._asdict())


def _in_window(gauge: Signal, average: HarmonicFit) -> Signal:
    """The surface about its mean level, with the phase average in place of any spike."""
    window = average.window
    inside = gauge.between(window.start, window.end).finite()
    fitted = average(inside.time)
    rest = inside.values - fitted
    rest[spike_samples(rest, 0.05 * float(np.ptp(fitted)))] = 0
    level = average.mean + average.drift * (inside.time - window.middle)
    return replace(inside, values=fitted + rest - level)


def _whole_train(gauge: Signal) -> Signal:
    """The surface about its trend from the first wave to the last, without its spikes."""
    present = gauge.finite()
    present = present.take(~spike_samples(present.values))
    trend = np.polynomial.Polynomial.fit(present.time, present.values, 1)
    eta = replace(present, values=present.values - trend(present.time))
    moving = np.flatnonzero(abs(eta.values) >= eta.values.std())
    return eta.take(slice(moving[0], moving[-1] + 1))
