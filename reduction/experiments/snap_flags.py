"""Doubts about the events of a snap test. A fault in one event leaves the others standing."""

from collections.abc import Iterable
from math import isfinite

import numpy as np

from reduction.experiments.snap_record import Record
from reduction.experiments.snap_settings import SnapSettings
from reduction.findings import Findings, plain
from reduction.signals.signal import Signal

FEWEST_ON_RISE = 4
MOST_SPREAD = 0.25  # of an event from the median one
MOST_HANDLING = 0.6  # of the median peak
MOST_STEP = 0.03  # of the steady tension, between readings that no noise blurs
_UNSEEN = {
    "cut": "The record ends before the tension of {} has passed a peak, so it is left out. Record "
    "for longer, or check end=.",
    "early": "The record begins after the peak of {}, so that peak is left out. Start the logger "
    "sooner, or check start=.",
    "gap": "Samples are missing at the peak of {}, so that peak is left out. Check the logger.",
}


def flag_record(findings: Findings, record: Record, signal: Signal, settings: SnapSettings) -> None:
    """Raise every flag that the record calls for."""
    if record.inverted:
        findings.flag(
            "inverted_sign",
            f"'{signal.name}' falls when the line comes taut, and was turned over. If that is how "
            "the gauge is wired, reverse the sign of tension_gain= (-1 if it has none).",
        )
    if not record.zeroed:
        findings.flag(
            "no_slack",
            "No slack line was found to zero on, so the readings were taken as they are. Record "
            "some slack before the first drop, or give tension_offset=.",
        )
    _flag_peaks(findings, record)
    _flag_rise(findings, signal, settings)
    if not record.waves:
        _flag_repeats(findings, record, settings)
        _flag_resolution(findings, record, signal)
    elif settings.flow_speed and settings.loading == "auto":
        findings.flag(
            "not_settled",
            f"The tension does not settle after its {len(record.drops)} events, so they were taken "
            "as snaps in waves, with no steady tension. Say which with loading=waves or flow.",
        )


def _which(marked: Iterable[bool]) -> str:
    """'event 2' or 'events 2, 5'; nothing if none is marked."""
    numbers = [str(number) for number, mark in enumerate(marked, 1) if mark]
    listed = ", ".join(numbers[:10]) + (f" and {len(numbers) - 10} more" * (len(numbers) > 10))
    return f"event{'s' * (len(numbers) > 1)} {listed}" if numbers else ""


def _flag_peaks(findings: Findings, record: Record) -> None:
    if which := _which(drop.fault == "clipped" for drop in record.drops):
        limit = min(drop.tension.max() for drop in record.drops if drop.fault == "clipped")
        findings.flag(
            "clipping",
            f"The peak of {which} is clipped, at {limit:.4g} N, and left out; the mean of any "
            "lower peaks that remain is too low. Repeat the run with a wider range.",
        )
    for fault, message in _UNSEEN.items():
        if which := _which(drop.fault == fault for drop in record.drops):
            findings.flag("peak_cut_off", message.format(which))


def _flag_rise(findings: Findings, signal: Signal, settings: SnapSettings) -> None:
    rise = plain(findings.scalars["rise_time"])
    if rise < FEWEST_ON_RISE * signal.step:
        findings.flag(
            "undersampled",
            f"The rise spans {rise / signal.step:.2g} samples (limit {FEWEST_ON_RISE}), so the "
            "peak may be too low and the rise time is rough. Sample at "
            f"{10 / max(rise, signal.step / 2):.0f} Hz or more.",
        )
    if settings.lowpass and settings.lowpass * rise < 1:
        findings.flag(
            "filtered_peak",
            f"lowpass={settings.lowpass:g} is under 1/rise_time, {1 / rise:.3g} Hz, and reshapes "
            "the snap. Raise it, or leave it out: the peak is fitted through the noise.",
        )


def _flag_resolution(findings: Findings, record: Record, signal: Signal) -> None:
    """A mean sees between the logger's steps only where noise carries the reading across them."""
    step = np.diff(np.unique(signal.finite().unfiltered)).min()
    steady = plain(findings.scalars["T_steady"])
    if step > MOST_STEP * steady and np.median([d.unrest for d in record.drops]) < 0.3 * step:
        findings.flag(
            "coarse_readings",
            f"The readings come in steps of {step:.3g} N, {step / steady:.0%} of the steady "
            f"tension (limit {MOST_STEP:.0%}), which may be out by a step. Use a narrower range.",
        )


def _flag_repeats(findings: Findings, record: Record, settings: SnapSettings) -> None:
    drops = record.drops
    unsettled = (not isfinite(d.steady.value) and d.fault != "clipped" for d in drops)
    if (which := _which(unsettled)) and not settings.drop_height:
        findings.flag(
            "not_settled",
            f"The tension of {which} has not settled when the record or the drop ends, so it gives "
            "no steady or impact tension. Hold each drop until the ringing has died.",
        )
    peaks = np.array([np.nan if drop.fault else drop.peak.value for drop in drops])
    for name, values in (("peak", peaks), ("steady", np.array([d.steady.value for d in drops]))):
        if np.isfinite(values).sum() < 2:
            continue
        stray = abs(values / np.nanmedian(values) - 1)
        if which := _which(stray > MOST_SPREAD):
            findings.flag(
                "uneven_events",
                f"The {name} tension of {which} stands up to {np.nanmax(stray):.0%} off the median "
                f"(limit {MOST_SPREAD:.0%}), yet all are averaged as repeats. Look at the run's "
                "picture, and set start=, end= or threshold=.",
            )
    typical = np.median([drop.peak.value for drop in drops])
    if large := [pull for pull in record.handling if pull[1] > MOST_HANDLING * typical]:
        when, height = max(large, key=lambda pull: pull[1])
        findings.flag(
            "pull_ignored",
            f"{len(large)} pull(s) of over {MOST_HANDLING:.0%} of the peak were unlike the drops "
            f"and taken for handling; the highest is {height:.3g} N at t = {when:.5g} s. Look at "
            "the run's picture.",
        )
