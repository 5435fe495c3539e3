"""Follow a release from where the hand has left it to where its motion is no longer free."""

from dataclasses import replace

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError
from reduction.experiments.decay_fit import (
    B2,
    DRIFT,
    K3,
    LINEAR,
    DecayFit,
    condensed,
    guess,
    moved,
    solve,
    swinging,
    with_covariance,
)
from reduction.signals.quality import spike_samples
from reduction.signals.releases import FULL_DECAY, Release
from reduction.signals.signal import Signal

FIRST_CYCLES, TRIAL_CYCLES, MOST_STAGES = 4, 3, 12
LEAST_KICK = 0.01  # of the amplitude, in half a cycle


def fit_release(signal: Signal, release: Release, *, cubic: bool) -> DecayFit:
    """Fit the first cycles, and take in more for as long as the motion is what they foretell.

    So the phase is never lost, and a disturbance cannot bend the fit that is to reveal it.
    """
    time, values = condensed(signal.between(release.start, release.reach), release.period)
    free = LINEAR
    if release.swings >= FULL_DECAY:
        free += (B2, DRIFT, K3) if cubic else (B2, DRIFT)
    if time.size < 2 * len(free):
        raise ConvergenceError(
            f"the release at {release.start:.6g} s has only {time.size} samples; sample faster"
        )
    if release.swings < 2:
        return with_covariance(solve(guess(release, time, values)))
    ahead = min(release.turns[-1], time[0] + FIRST_CYCLES * release.period)
    count = max(int(np.searchsorted(time, ahead)), 2 * len(free))
    fit = solve(replace(solve(guess(release, time[:count], values[:count])), free=free))
    if first := _let_go(fit):
        time, values = time[first:], values[first:]
        fit = solve(moved(fit, time[:count], values[:count]))
    return with_covariance(_extended(fit, time, values))


def _extended(fit: DecayFit, time: Array, values: Array) -> DecayFit:
    """The fit over as many of the samples as are undisturbed."""
    trusted = time[0] + (FIRST_CYCLES - 1.25) * fit.release.period
    for _ in range(MOST_STAGES):
        part = slice(4 * fit.time.size)
        cleaned = _without_spikes(fit, time[part], values[part])
        count = _undisturbed(fit, time[part], cleaned, trusted)
        grown = count > fit.time.size
        if grown or not np.array_equal(cleaned[:count], fit.values):
            fit = solve(replace(fit, time=time[:count], values=cleaned[:count]))
        if not grown:
            if not (longer := _past_the_kick(fit, time[part], cleaned)):
                break
            fit = longer
        trusted = fit.time[-1] - fit.release.period
    return fit


def _past_the_kick(fit: DecayFit, time: Array, values: Array) -> DecayFit | None:
    """The fit over some more cycles, if it is as good: a push leaves a lasting mark, noise none."""
    count = int(np.searchsorted(time, fit.time[-1] + TRIAL_CYCLES * fit.release.period))
    if count <= fit.time.size:
        return None
    try:
        longer = solve(replace(fit, time=time[:count], values=values[:count]))
    except ConvergenceError:
        return None
    left = swinging(longer.residual(), longer.time, fit.release.period)
    added = (left @ left - fit.time.size * fit.misfit() ** 2) / (count - fit.time.size)
    return longer if added < (2 * fit.misfit()) ** 2 else None


def _without_spikes(fit: DecayFit, time: Array, values: Array) -> Array:
    """The values, less the spikes that only show once the motion is taken off."""
    residual = values - fit.level(time) - fit.motion(time)
    spikes = spike_samples(residual, floor=LEAST_KICK * np.ptp(values))
    return values - residual * spikes + np.interp(time, time[~spikes], residual[~spikes]) * spikes


def _kicks(fit: DecayFit, time: Array, values: Array) -> tuple[Array, Array, Array]:
    """For each half cycle but the first: its first sample, its kick, and its amplitude.

    Adding the residual of half a cycle before cancels whatever swings freely, so a push shows
    while it acts, and not through all that follows.
    """
    period, motion = fit.release.period, fit.motion(time)
    half = max(2, round(period / 2 / np.median(np.diff(time))))
    edges = np.arange(0, time.size - half // 3, half)
    lengths = np.diff(edges, append=time.size)

    def size(x: Array) -> Array:
        return np.sqrt(2 * np.add.reduceat(x**2, edges) / lengths)

    residual, amplitude = values - fit.level(time) - motion, size(motion)
    kept = min(amplitude[1] / amplitude[0], 1) if edges.size > 2 else 0
    kicks = residual + kept * np.interp(time - period / 2, time, residual)
    return edges[1:], size(swinging(kicks, time, period))[1:], amplitude[1:]


def _let_go(fit: DecayFit) -> int:
    """The first sample that the hand has left, which is within a cycle of the start."""
    edges, kicks, amplitude = _kicks(fit, fit.time, fit.values)
    if kicks.size < 5:
        return 0
    held = kicks[:2] > np.maximum(LEAST_KICK / 2 * amplitude[:2], 2.5 * np.median(kicks[2:]))
    return int(edges[:2][held].max(initial=0))


def _undisturbed(fit: DecayFit, time: Array, values: Array, trusted: float) -> int:
    """The number of samples before the first kick, after the time `trusted`, that stands out."""
    edges, kicks, amplitude = _kicks(fit, time, values)
    fitted = edges < fit.time.size
    if not fitted.any():
        return fit.time.size
    limit = np.maximum(LEAST_KICK * amplitude, 3.5 * np.median(kicks[fitted]))
    kicked = 1 + np.flatnonzero(((kicks > limit) & (time[edges] > trusted))[1:])
    return int(edges[kicked[0] - 1]) if kicked.size else time.size
