"""The doubts about one channel's pulse."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from reduction.arrays import Array
from reduction.experiments.drop_settings import DropSettings
from reduction.flags import Flag
from reduction.signals.entry import HOLD
from reduction.signals.pulse import Pulse
from reduction.signals.pulse_faults import MOST_RINGING, flat_top, ringing
from reduction.signals.quality import clipped_samples, clipping_flags
from reduction.signals.smoothing import running_mean

FEWEST_IN_PULSE = 5
MOST_MISSED = 0.05
MOST_NOISE = 0.1
MOST_TAIL = 0.1
MOST_EARLIER = 0.025
MOST_LATER = 9


def judge_pulse(pulse: Pulse, spikes: Array, role: str, settings: DropSettings) -> Iterator[Flag]:
    """Every flag that applies. `spikes` holds the times of those that were bridged over."""
    yield from _sensor_flags(pulse, spikes, role)
    yield from _clipping_flags(pulse)
    yield from _shape_flags(pulse, role)
    yield from _filter_flags(pulse, settings)


def _sensor_flags(pulse: Pulse, spikes: Array, role: str) -> Iterator[Flag]:
    signal, name = pulse.signal, pulse.signal.name
    samples = pulse.half_width.value / signal.step
    missed = 2 * pulse.peak.parts.get("sampling", (0,))[0] / pulse.peak.value
    if samples < FEWEST_IN_PULSE or missed > MOST_MISSED:
        yield Flag(
            "undersampled",
            f"At {1 / signal.step:.4g} Hz, '{name}' has {samples:.2g} samples in the upper half of "
            f"its pulse (limit {FEWEST_IN_PULSE}), and {missed:.0%} of the peak may lie between "
            f"two of them (limit {MOST_MISSED:.0%}). The true peak can be far higher: sample "
            "faster.",
        )
    if rings := ringing(pulse):
        yield Flag(
            "ringing",
            f"'{name}' rings at {rings[0]:.3g} Hz, by {rings[1]:.0%} of its peak (limit "
            f"{MOST_RINGING:.0%}), and the peak includes that. Stiffen the mounting, or if the "
            "pulse is much slower, set lowpass= to half that frequency.",
        )
    if (inside := spikes[abs(spikes - pulse.t_peak.value) < pulse.half_width.value]).size:
        yield Flag(
            "spike_in_pulse",
            f"A spike of one or two samples was taken out of '{name}' at {inside[0]:.6g} s, within "
            "its pulse. If it is real, the peak is higher than reported: sample faster.",
        )
    if pulse.sign < 0 and role == "pressure":
        yield Flag(
            "negative_pulse",
            f"The first pulse of '{name}' is negative, and was reversed. If the gauge is wired "
            "that way, give pressure_gain=-1; otherwise it is a suction and no impact.",
        )


def _clipping_flags(pulse: Pulse) -> Iterator[Flag]:
    signal = pulse.signal
    side: Literal["top", "bottom"] = "top" if pulse.sign > 0 else "bottom"
    if own := clipping_flags(signal.take(pulse.span), side):
        yield from own
    elif clipped_samples(signal.unfiltered, side)[pulse.span].any():
        yield from clipping_flags(signal, side)  # the limit shows only in a later, harder blow
    elif length := flat_top(pulse):
        yield Flag(
            "clipping",
            f"'{signal.name}' stays level at its peak of {pulse.peak.value:.4g} {signal.unit} for "
            f"{length:.2g} s, as if the sensor or its amplifier were saturated. Check their range.",
        )


def _shape_flags(pulse: Pulse, role: str) -> Iterator[Flag]:
    y, name, peak = pulse.signal.values, pulse.signal.name, pulse.peak.value
    noise = y[pulse.quiet].std() / peak
    if np.ptp(pulse.signal.time[pulse.quiet]) < HOLD:  # too short to show slow noise
        noise = max(noise, np.ptp(np.quantile(y[-y.size // 5 :], (0.25, 0.75))) / peak)
    if noise > MOST_NOISE:
        yield Flag(
            "noisy_pulse",
            f"Away from the entry, '{name}' varies by {noise:.0%} of its peak (limit "
            f"{MOST_NOISE:.0%}). Look at the run's picture, and try lowpass= or start=.",
        )
    if (end := y[pulse.signal.time >= pulse.t_peak.value].min(initial=peak) / peak) > 0.5:
        yield Flag(
            "no_return",
            f"The record of '{name}' ends before the pulse has fallen below {end:.0%} of its peak "
            "(limit 50%). The impulse is cut short, and the peak may be too. Check end=.",
        )
    elif pulse.tail > MOST_TAIL:
        yield Flag(
            "no_return",
            f"After its peak '{name}' stays at {pulse.tail:.0%} of it (limit {MOST_TAIL:.0%}), so "
            "the impulse and the measured duration depend on where they stop. The peak and the "
            "rise time hold; end= sets the stop.",
        )
    later = abs(y[pulse.span.stop :]).max(initial=0) / peak
    if later > MOST_LATER:
        yield Flag(
            "doubtful_entry",
            f"The first pulse of '{name}', at {pulse.t_peak.value:.6g} s, was taken as the entry, "
            f"but a later one is {later:.3g} times as high (limit {MOST_LATER}). If the first is "
            "only a splash or the release, pass over it with start=.",
        )
    elif later < 1 and (earlier := _earlier_pulse(pulse, weighs=role != "pressure")):
        yield Flag(
            "doubtful_entry",
            f"'{name}' has a pulse at {earlier[0]:.6g} s of {earlier[1]:.1%} of the peak (limit "
            f"{MOST_EARLIER:.1%}), which was passed over. If that is the entry, set end= before "
            f"{pulse.window[0]:.6g} s.",
        )


def _earlier_pulse(pulse: Pulse, *, weighs: bool) -> tuple[float, float] | None:
    """The time and the relative height of a small pulse in the half second before this one."""
    signal = pulse.signal.take(slice(pulse.quiet.stop)).between(pulse.window[0] - 0.5, None)
    if signal.time.size < 30:
        return None
    y = running_mean(signal.values, 2e-3 / signal.step)
    edge = max(1, y.size // 20)
    level = max(np.median(y), np.median(y[:edge]), np.median(y[-edge:])) if weighs else np.median(y)
    height, dip = y.max() - level, level - y.min()
    noise = 1.48 * np.median(abs(y - np.median(y)))
    if height > max(MOST_EARLIER * pulse.peak.value, 6 * noise, 1.3 * dip * (not weighs)):
        return signal.time[y.argmax()], height / pulse.peak.value
    return None


def _filter_flags(pulse: Pulse, settings: DropSettings) -> Iterator[Flag]:
    name, rise, width = pulse.signal.name, pulse.rise_time.value, pulse.half_width.value
    if settings.lowpass and settings.lowpass * rise < 0.7:
        yield Flag(
            "filtered_peak",
            f"'{name}' rises in {rise:.3g} s, about as fast as lowpass={settings.lowpass:g} "
            f"allows, so the filter shapes its peak. Raise it to {1.5 / rise:.0f} Hz or more.",
        )
    if settings.highpass and settings.highpass * width > 0.005:
        yield Flag(
            "filtered_peak",
            f"highpass={settings.highpass:g} takes about {2 * settings.highpass * width:.0%} off "
            f"the peak of '{name}' (limit 1%), and more off its impulse. Leave it out: the zero is "
            "taken just before the entry.",
        )
