"""Doubts about the window of a periodic signal."""

import numpy as np

from reduction.arrays import Array
from reduction.flags import Flag
from reduction.signals.envelope import HOPS, Envelope
from reduction.signals.harmonics import HarmonicFit, Window
from reduction.signals.period import coarse
from reduction.signals.plateaus import (
    AMPLITUDE_RANGE,
    ENOUGH_CYCLES,
    FREQUENCY_RANGE,
    Plateau,
    cycles_waited,
)

MOST_PERIOD_ERROR = 0.003
MOST_LOSS = 0.005  # of the first harmonic


def unsteady_flags(name: str, env: Envelope, window: Window) -> list[Flag]:
    """For a window that was given, or taken for want of a plateau."""
    levels = np.median(env.scales, axis=1)
    spread, wander = (np.ptp(env.tracks, axis=1) / levels).max(), np.ptp(env.detuning)
    allowed = 1.5 * AMPLITUDE_RANGE + min(6 * (env.noise / levels).max(), 0.2)
    wander_allowed = 1.2 * FREQUENCY_RANGE + min(2 * (env.noise / levels).max(), 0.1)
    if spread <= allowed and (wander <= wander_allowed or window.cycles < 2):
        return []
    message = (
        f"'{name}' is not steady from {window.start:.5g} to {window.end:.5g} s: its amplitude "
        f"varies by {spread:.0%} (limit {allowed:.0%}) and its frequency by {wander:.1%} (limit "
        f"{wander_allowed:.1%}). Look at the run's picture and set start= and end=."
    )
    return [Flag("no_steady_stretch", message)]


def late_flags(name: str, env: Envelope, plateau: Plateau) -> list[Flag]:
    """A plateau that is late or brief may be one of reflections, or a lull."""
    waited = cycles_waited(env, plateau)
    active = np.count_nonzero(env.amplitude > 0.5 * plateau.level) / HOPS
    if plateau.cycles < min(10, 0.05 * active):
        message = (
            f"'{name}' is steady for only {plateau.cycles:.0f} of its {active:.0f} cycles (limit "
            "5%), which may be chance. Look at the run's picture, and give reference= or period=."
        )
        return [Flag("no_steady_stretch", message)]
    if waited <= 8:
        return []
    message = (
        f"'{name}' settled only {waited:.0f} cycles after it reached its level (limit 8), "
        "so the window may hold reflections. Check it, or set start= and end=."
    )
    return [Flag("late_window", message)]


def purity_flags(name: str, time: Array, values: Array, window: Window) -> list[Flag]:
    """A period that the user gave, or that noise suggested, may not be in the signal at all."""
    t, y = coarse(time, values, window.period)
    tau = t - t.mean()
    y = y - y.mean() - tau * (tau @ y) / (tau @ tau)
    turn = np.exp(-1j * window.omega * tau)
    share = sum(2 * abs(np.mean(y * turn**j)) ** 2 for j in (1, 2, 3)) / max(y.var(), 1e-300)
    if share >= 0.5:
        return []
    message = (
        f"A period of {window.period:.5g} s explains only {share:.0%} of '{name}' (limit 50%). "
        "Check the channel and period=."
    )
    return [Flag("not_periodic", message)]


def cycle_flags(cycles: int) -> list[Flag]:
    """A flag if the window is too short for its scatter to be known."""
    if cycles >= ENOUGH_CYCLES:
        return []
    message = (
        f"Only {cycles} steady cycle(s) were used; {ENOUGH_CYCLES} are needed to judge the "
        "scatter. Record for longer, or widen the window with start= and end=."
    )
    return [Flag("few_cycles", message)]


def given_period_flags(name: str, fit: HarmonicFit) -> list[Flag]:
    """Under a wrong period the cycles slide out of phase, and their mean is too low."""
    window, complete = fit.window, np.isfinite(fit.by_cycle[:, 0])
    if complete.sum() < 3:
        return []
    time, phase = window.cycle_times[complete] - window.middle, fit.phase_scatter(1)[complete]
    (slope, _), covariance = np.polyfit(time, np.unwrap(phase), 1, cov=True)
    loss = 1 - abs(np.mean(np.exp(1j * slope * time)))
    matters = abs(slope) > MOST_PERIOD_ERROR * window.omega or loss > MOST_LOSS
    if not matters or slope**2 <= 16 * covariance[0, 0]:
        return []
    message = (
        f"'{name}' has a period of {2 * np.pi / (window.omega + slope):.4g} s, which is "
        f"{abs(slope) / window.omega:.2%} from period={window.period:g} (limit "
        f"{MOST_PERIOD_ERROR:.1%}) and takes {loss:.1%} off the first harmonics (limit "
        f"{MOST_LOSS:.1%}). Leave period= out."
    )
    return [Flag("period_mismatch", message)]
