"""Faults of a recording: gaps, missing samples, clipping and spikes."""

from typing import Literal

import numpy as np

from reduction.arrays import Array
from reduction.flags import Flag
from reduction.signals.signal import Signal

GAP_STEPS = 1.75
WIDEST_SPIKE = 5


def stretches(mask: Array) -> tuple[Array, Array]:
    """The first index and the one past the last, of each stretch of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def continuity_flags(signal: Signal) -> list[Flag]:
    """Flags for gaps in time and for missing samples."""
    flags = []
    steps = np.diff(signal.time)
    gaps = np.flatnonzero(steps > GAP_STEPS * signal.step)
    if gaps.size:
        longest = gaps[steps[gaps].argmax()]
        message = (
            f"The time base has {gaps.size} gap(s) of over {GAP_STEPS} steps, the longest "
            f"{steps[longest]:.4g} s after t = {signal.time[longest]:.6g} s. Check the logger, or "
            "keep clear of them with start= and end=."
        )
        flags.append(Flag("gap", message))
    missing = np.flatnonzero(~np.isfinite(signal.values))
    if missing.size:
        message = (
            f"'{signal.name}' lacks {missing.size} sample(s), the first at t = "
            f"{signal.time[missing[0]]:.6g} s. Check the sensor, or keep clear of them with start= "
            "and end=."
        )
        flags.append(Flag("missing_samples", message))
    return flags


def clipped_samples(values: Array, side: Literal["top", "bottom", "both"] = "both") -> Array:
    """A mask of the samples that sit on a limit of the sensor's or the logger's range."""
    mask = np.zeros(values.size, bool)
    if np.isfinite(values).any():
        for sign in {"top": [1], "bottom": [-1], "both": [1, -1]}[side]:
            mask |= _flat_top(sign * values)
    return mask


def _flat_top(values: Array) -> Array:
    """The samples at the maximum, if there are more than a rounded crest would leave there.

    A smooth crest dwells on its top level at most 3 times as long as on the next levels down, and
    reaches it in steps of the logger's resolution.
    """
    top, span = np.nanmax(values), np.nanmax(values) - np.nanmin(values)
    at_top = values >= top - 1e-9 * span
    first, last = stretches(at_top)
    longest = (last - first).max()
    if longest < 2 or span == 0:
        return np.zeros_like(at_top)
    below = values[~at_top & np.isfinite(values)]
    depths, counts = np.unique(np.round((top - below) / span, 9), return_counts=True)
    resolution = np.diff(depths[:200], prepend=0).min()
    piled_up = at_top.sum() >= 5 and at_top.sum() > 4 * counts[:3].mean()
    abrupt = longest >= 3 and depths[0] > 5 * resolution
    return at_top if piled_up or abrupt else np.zeros_like(at_top)


def clipping_flags(signal: Signal, side: Literal["top", "bottom", "both"] = "both") -> list[Flag]:
    """A flag if the signal is clipped. Pass the stretch that the result rests on."""
    clipped = np.flatnonzero(clipped_samples(signal.unfiltered, side))
    if not clipped.size:
        return []
    message = (
        f"'{signal.name}' is clipped at {signal.unfiltered[clipped[0]]:.5g} {signal.unit} in "
        f"{clipped.size} samples, from t = {signal.time[clipped[0]]:.6g} s; its peaks are too low. "
        "Repeat the run with a wider range."
    )
    return [Flag("clipping", message)]


def spike_samples(values: Array, floor: float = 0.0) -> Array:
    """A mask of isolated spikes in finite values; one smaller than `floor` is let be.

    A spike stands off the trend of its neighbours by twice the 95th percentile of the steps
    between samples (5.5 sigma of white noise), and by more than those neighbours vary among
    themselves, which spares a burst of ringing.
    """
    mask = np.zeros(values.size, bool)
    reach = 2 * WIDEST_SPIKE
    if values.size <= 2 * reach:
        return mask
    steps = abs(np.diff(values))
    limit = max(2 * np.quantile(steps[:: max(1, steps.size // 5000) | 1], 0.95), floor)
    jumps = np.flatnonzero(steps > limit)
    if not jumps.size:
        return mask
    near = np.unique(np.clip(jumps[:, None] + np.arange(-2, 4), 0, values.size - 1))
    around = np.pad(values, reach, mode="reflect")[near[:, None] + np.arange(2 * reach + 1)]
    around = around - np.median(np.diff(around), axis=1, keepdims=True) * np.arange(2 * reach + 1)
    off = abs(around - np.median(around, axis=1, keepdims=True))
    mask[near] = off[:, reach] > np.maximum(limit, 5 * np.median(off, axis=1))
    for first, last in zip(*stretches(mask), strict=True):
        mask[first:last] = last - first <= WIDEST_SPIKE
    return mask
