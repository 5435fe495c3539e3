"""The water entry of a falling body: its first pulse, on every channel."""

from math import nan

import numpy as np

from reduction.channels import Channels
from reduction.errors import ReductionError
from reduction.experiments import Kind
from reduction.experiments.drop_flags import judge_pulse
from reduction.experiments.drop_plate import add_plate, impact_velocity
from reduction.experiments.drop_settings import DropSettings
from reduction.findings import Findings
from reduction.signals.entry import Fall, despiked, find_entry, find_fall
from reduction.signals.pulse import Pulse, measure_pulse
from reduction.signals.signal import Signal, thin
from reduction.uncertainty import Estimate, Part

PEAKS = {"pressure": "p_max", "force": "force_max", "acceleration": "acceleration_max"}
AREA_UNITS = {"Pa": "Pa s", "N": "N s", "m/s^2": "m/s"}
LONGEST_WAIT = 0.05  # s from the end of one gauge's pulse to the start of the next


def reduce(channels: Channels, settings: DropSettings) -> Findings:
    """The entry's peak, timing and impulse, and the plate's momentum balance."""
    findings = Findings()
    cleaned = {
        role: [despiked(signal.finite()) for signal in channels.all(role)]
        for role in PEAKS
        if role in channels
    }
    signals = {role: [signal for signal, _ in pairs] for role, pairs in cleaned.items()}
    fall = find_fall(signals["acceleration"][0], settings.g) if "acceleration" in signals else None
    found = {role: [_entry(s, role, fall) for s in group] for role, group in signals.items()}
    entries = _same_entry(found, signals, findings)
    strongest = {
        role: max(filter(None, group), key=lambda pulse: pulse.peak.value)
        for role, group in entries.items()
        if any(group)
    }
    findings.add(**{PEAKS[r]: strongest[r].peak if r in strongest else nan for r in signals})
    role, lead = next(iter(strongest.items()))
    _add_pulse(findings, lead)
    findings.add(spikes=sum(times.size for pairs in cleaned.values() for _, times in pairs))
    if "pressure" in strongest:
        _add_gauges(findings, found["pressure"], signals["pressure"], lead, settings)
    for name, group in entries.items():
        for pulse, (_, spikes) in zip(group, cleaned[name], strict=True):
            if pulse:
                findings.flags += judge_pulse(pulse, spikes, name, settings)
    velocity = impact_velocity(findings, fall, strongest.get("acceleration"), signals, settings)
    add_plate(findings, role, lead, entries[role], velocity, settings)
    _add_traces(findings, signals[role][[p is lead for p in entries[role]].index(True)], lead)
    return findings


def _entry(signal: Signal, role: str, fall: Fall | None) -> Pulse | None:
    """A channel's first pulse; where a free fall was seen, the first one after the release."""
    if fall and signal.between(fall.settled, None).time.size > 8:
        signal = signal.between(fall.settled, None)
    sign = fall.sign if fall and role == "acceleration" else 0
    blow = find_entry(signal, weighs=role != "pressure" and not fall, sign=sign)
    return measure_pulse(signal, blow) if blow else None


def _same_entry(
    found: dict[str, list[Pulse | None]], signals: dict[str, list[Signal]], findings: Findings
) -> dict[str, list[Pulse | None]]:
    """Only the pulses that follow on from the earliest, with a flag for each other channel."""
    pulses = sorted((p for group in found.values() for p in group if p), key=lambda p: p.window)
    if not pulses:
        names = ", ".join(f"'{s.name}'" for group in signals.values() for s in group)
        raise ReductionError(
            f"no pulse stands clear of the noise in {names}; the record has to start before the "
            "impact, so check the channel, start= and end="
        )
    until = pulses[0].window[1]
    for pulse in pulses:
        if pulse.window[0] <= until + LONGEST_WAIT:
            until = max(until, pulse.window[1])
    kept = {r: [p if p and p.window[0] <= until else None for p in g] for r, g in found.items()}
    for role, group in found.items():
        for signal, own, used in zip(signals[role], group, kept[role], strict=True):
            if not used:
                seen = f"its first pulse at {own.t_peak.value:.6g} s" if own else "no pulse"
                findings.flag(
                    "missed_entry",
                    f"'{signal.name}' has {seen}, but '{pulses[0].signal.name}' shows the entry at "
                    f"{pulses[0].t_peak.value:.6g} s, so it was left out. Check that sensor, or "
                    "pass over an early disturbance with start=.",
                )
    return kept


def _add_pulse(findings: Findings, pulse: Pulse) -> None:
    peak, area = pulse.peak, pulse.impulse
    duration = area.scaled(1 / peak.value)
    duration.parts["peak_scatter"] = Part(duration.value * peak.u / peak.value)
    findings.add(t_peak=pulse.t_peak, onset=pulse.onset, rise_time=pulse.rise_time)
    findings.add_in(AREA_UNITS[pulse.signal.unit], impulse=area)
    later = abs(pulse.signal.values[pulse.span.stop :]).max(initial=0) / peak.value
    findings.add(
        duration_measured=duration,
        half_width=pulse.half_width,
        later_peak_ratio=later,
        window_start=pulse.window[0],
        window_end=pulse.window[1],
    )
    turned = ", with its sign reversed" if pulse.sign < 0 else ""
    findings.notes.append(
        f"The times and the impulse are those of '{pulse.signal.name}', less its zero of "
        f"{pulse.zero:.4g} {pulse.signal.unit}{turned}."
    )
    if later > 1:
        findings.notes.append(
            f"The entry is the first pulse. A later one is {later:.3g} times as high; start= "
            "after the entry selects it."
        )


def _add_gauges(
    findings: Findings,
    pulses: list[Pulse | None],
    signals: list[Signal],
    lead: Pulse,
    settings: DropSettings,
) -> None:
    """Each gauge's own first peak, and its pressure at the instant of the highest."""
    at_peak = []
    for pulse, signal in zip(pulses, signals, strict=True):
        before = signal.between(None, lead.window[0]).values
        zero = pulse.zero if pulse else np.median(before) if before.size else nan
        reading = np.interp(lead.t_peak.value, signal.time, signal.values)
        at_peak.append(lead.peak.value if pulse is lead else lead.sign * (reading - zero))
    if settings.positions:
        findings.add_items("gauge", position=settings.positions)
    findings.add_items(
        "gauge",
        p_max=[_own(p.peak) if p else nan for p in pulses],
        t_peak=[p.t_peak.value if p else nan for p in pulses],
        impulse=[_own(p.impulse) if p else nan for p in pulses],
        p_at_peak=at_peak,
    )


def _own(estimate: Estimate) -> Estimate:
    """A copy, because the budget adds its parts to each finding in place."""
    return estimate.at(estimate.value)


def _add_traces(findings: Findings, whole: Signal, pulse: Pulse) -> None:
    start, end = pulse.window
    close = whole.between(start - (end - start) / 2, end + (end - start))
    for name, signal, most in (("record", whole, 3000), ("pulse", close, 1500)):
        kept = signal.take(thin(signal.values, most))
        findings.add_trace(f"{name}_time", f"{name}_time", kept.time, "s")
        findings.add_trace(name, f"{name}_time", pulse.sign * (kept.values - pulse.zero), kept.unit)


KIND = Kind(DropSettings, reduce)
