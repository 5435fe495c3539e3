"""Snap tension in a slack line (Aoki and Okano).

The steady tension is the time mean after the transient, and the impact tension is the peak less
the steady one. Each drop is measured alone, and the scatter of the drops gives the uncertainty.
"""

from math import isfinite, nan, pi, sqrt

import numpy as np

from reduction.channels import Channels
from reduction.errors import ReductionError
from reduction.experiments import Kind
from reduction.experiments.snap_drop import Drop, pooled
from reduction.experiments.snap_flags import flag_record
from reduction.experiments.snap_masses import MOST_MISMATCH
from reduction.experiments.snap_models import add_models
from reduction.experiments.snap_record import Record, read_record
from reduction.experiments.snap_settings import SnapSettings
from reduction.findings import Findings, plain
from reduction.models.snap import add_line_waves
from reduction.physics import snap
from reduction.signals.signal import thin
from reduction.signals.snap_pulse import UNKNOWN
from reduction.uncertainty import Estimate, Part

LEAST_TO_FIT = 2  # samples on the rise


def reduce(channels: Channels, settings: SnapSettings) -> Findings:
    """The tensions of each event and of them all, the models, and the doubts about them."""
    findings, signal = Findings(), channels.one("tension")
    record = read_record(signal, settings)
    whole = [drop for drop in record.drops if not drop.fault]
    findings.add(events=len(record.drops), spikes=record.spikes)
    _add_events(findings, record, settings)
    flag_record(findings, record, signal, settings)
    add_line_waves(findings, settings, plain(findings.scalars["rise_time"]))
    settled = [drop for drop in whole if isfinite(drop.steady.value)] or whole
    shown = sorted(settled or record.drops, key=lambda d: d.peak.value)[len(settled) // 2]
    _add_traces(findings, record, shown)
    if record.waves:
        _add_statistics(findings, record, whole)
    elif settings.drop_height:
        _add_stiffness(findings, whole, shown, settings)
    elif fitted := _resolved(settled, signal.step):
        add_models(findings, fitted, next((d for d in fitted if d is shown), fitted[0]), settings)
    return findings


def _resolved(drops: list[Drop], step: float) -> list[Drop]:
    """The drops with enough samples on the rise to fit. They must be most, or it is chance."""
    resolved = [drop for drop in drops if drop.rise_time.value > LEAST_TO_FIT * step]
    return resolved if 2 * len(resolved) > len(drops) else []


def _impact(drop: Drop) -> Estimate:
    """With no peak to be seen, the impact is nothing to within the tension's unrest."""
    if not drop.peaked:
        return Estimate.of(0, drop.unrest)
    parts = {"scatter": drop.peak.parts["scatter"], "steady": drop.steady.parts.get("scatter")}
    return Estimate(drop.peak.value - drop.steady.value, {k: p for k, p in parts.items() if p})


def _add_events(findings: Findings, record: Record, settings: SnapSettings) -> None:
    drops = record.drops
    columns = {
        "T_max": [UNKNOWN if d.fault else d.peak for d in drops],
        "T_steady": [d.steady for d in drops],
        "T_impact": [UNKNOWN if d.fault else _impact(d) for d in drops],
        "rise_time": [UNKNOWN if d.fault else d.rise_time for d in drops],
        "impulse": [Estimate.of(d.impulse, nan) for d in drops],
        "ringing_frequency": [Estimate.of(d.ringing, nan) for d in drops],
    }
    means = {name: pooled(column) for name, column in columns.items()}
    # Neighbouring drops share a stretch of slack, so their scatter hides part of its error.
    shared = sqrt(np.mean([d.zero.u**2 for d in drops]) / (2 * len(drops)))
    for name in ("T_max", "T_steady"):
        means[name].parts.setdefault("zero", Part(shared))
    if unseen := [_impact(d).u for d in drops if not d.peaked]:
        means["T_impact"].parts["unrest"] = Part(sum(unseen) / len(drops) / 2)
    findings.add(**means)
    findings.units["impulse"] = "N s"
    findings.add_items(
        "event",
        onset=[d.onset for d in drops],
        **{name: columns[name] for name in ("T_max", "T_steady", "T_impact", "rise_time")},
        impulse=[d.impulse for d in drops],
        ringing_frequency=[d.ringing for d in drops],
        window_start=[d.window[0] for d in drops],
        window_end=[d.window[1] for d in drops],
        slack_reading=[d.zero.value for d in drops],
    )
    if settings.area:
        findings.add(plate_size=sqrt(settings.area))
    if settings.area and settings.flow_speed:
        pressure = 0.5 * settings.rho * settings.flow_speed**2
        findings.add(Cd=means["T_steady"].scaled(1 / (pressure * settings.area)))
    if len(drops) == 1:
        findings.notes.append("One event: its error bars hold the noise, but no repeatability.")
    if unseen:
        findings.notes.append(
            f"With no peak, T_max is the steady tension and rise_time runs to {snap.ARRIVED:.0%} "
            "of it."
        )


def _add_traces(findings: Findings, record: Record, shown: Drop) -> None:
    """The zeroed record, and the history of its median event."""
    kept = thin(record.tension)
    findings.add_trace("time", "time", record.time[kept], "s")
    findings.add_trace("tension", "time", record.tension[kept], "N")
    near = shown.time <= np.fmin(shown.window[1], shown.onset + 60 * shown.rise_time.value)
    near[:2] = True
    kept = thin(shown.tension[near], 2000)
    findings.add_trace("lag", "lag", shown.time[kept] - shown.onset, "s")
    findings.add_trace("history", "lag", shown.tension[kept], "N")


def _add_statistics(findings: Findings, record: Record, whole: list[Drop]) -> None:
    """The peaks of a line that snaps in waves."""
    findings.notes.append("The line snaps again and again, so it has no steady tension.")
    if len(whole) < 2:
        return
    peaks = np.sort([drop.peak.value for drop in whole])
    findings.add(
        T_highest=peaks[-1],
        T_significant=peaks[-max(1, round(peaks.size / 3)) :].mean(),
        T_std=peaks.std(ddof=1),
        snap_interval=np.median(np.diff([drop.onset for drop in record.drops])),
    )


def _add_stiffness(
    findings: Findings, drops: list[Drop], shown: Drop, settings: SnapSettings
) -> None:
    """The line's stiffness from the peaks of drops in air, checked against their rise time."""
    m, h, g = settings.mass or nan, settings.drop_height or nan, settings.g
    peak = findings.scalars["T_max"]
    if not drops or not isinstance(peak, Estimate):
        return
    k = snap.stiffness_from_drop(peak.value, m, h, g)
    if k <= 0:
        raise ReductionError(
            f"the peak, {peak.value:.4g} N, is not over twice the weight, {m * g:.4g} N, as that "
            "of any fall on to an elastic line is; check mass= and the tension's unit"
        )
    stiffness = peak.scaled((peak.value - m * g) / (m * g * h)).at(k)
    lag = np.linspace(0, 2.5 * shown.rise_time.value, 200)
    findings.add_trace("fit_lag", "fit_lag", lag, "s")
    findings.add_trace("drop_tension", "fit_lag", snap.drop_tension(lag, k, m, h, g), "N")
    phase = pi / 2 + np.arcsin(m * g / (peak.value - m * g))
    rise = pooled([drop.rise_time for drop in drops])
    timed = m * (phase / rise.value) ** 2
    # Damping lowers the peak and hastens it, so the truth lies between the two stiffnesses.
    apart = (k - timed) ** 2 - np.nan_to_num(2 * timed * rise.u / rise.value) ** 2
    stiffness.parts["damping"] = Part(sqrt(max(apart, 0)) / 2)
    findings.add(stiffness=stiffness)
    for source, other in (("the rise time gives", timed), ("stiffness= is", settings.stiffness)):
        if other and abs(k / other - 1) > MOST_MISMATCH:
            findings.flag(
                "stiffness_mismatch",
                f"The peak gives a stiffness of {k:.4g} N/m, but {source} {other:.4g} (limit "
                f"{MOST_MISMATCH:.0%}). Check drop_height= and mass=; a damped or nonlinear line "
                "does this too.",
            )


KIND = Kind(SnapSettings, reduce)
