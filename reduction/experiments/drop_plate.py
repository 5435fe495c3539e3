"""A flat plate's velocity and momentum balance (Okada and Sumi)."""

from math import sqrt

import numpy as np

from reduction.experiments.drop_settings import DropSettings
from reduction.findings import Findings
from reduction.models.plate_impact import by_law, range_flags
from reduction.physics import impact
from reduction.signals.entry import Fall
from reduction.signals.pulse import Pulse
from reduction.signals.signal import Signal
from reduction.uncertainty import Estimate, Part

MOST_MOMENTUM_FACTOR = 3
MOST_VELOCITY_GAP = 0.1
MOST_FALL_ERROR = 0.03


def impact_velocity(
    findings: Findings,
    fall: Fall | None,
    blow: Pulse | None,
    signals: dict[str, list[Signal]],
    settings: DropSettings,
) -> Estimate | None:
    """V0 as stated, else from the accelerometer, else from the drop height."""
    known = {}
    if settings.impact_velocity:
        known["impact_velocity="] = Estimate(settings.impact_velocity)
    if fall and blow:
        known["the free fall"] = _fall_velocity(findings, signals["acceleration"][0], fall, blow)
        if not settings.impact_velocity:
            _flag_fall(findings, fall, blow, settings.g)
    if settings.drop_height:
        known["drop_height="] = Estimate(sqrt(2 * settings.g * settings.drop_height))
    if not known:
        return None
    (source, velocity), *others = known.items()
    findings.add(impact_velocity=velocity)
    if source == "drop_height=":
        findings.notes.append("V0 is that of a fall without friction; guides can take 5 % off it.")
    for other, estimate in others:
        ratio = estimate.value / velocity.value
        friction = other == "drop_height=" and 1 < ratio < 1 + 2 * MOST_VELOCITY_GAP
        if abs(ratio - 1) > MOST_VELOCITY_GAP and not friction:
            findings.flag(
                "velocity_mismatch",
                f"V0 is {velocity.value:.4g} m/s by {source}, which was used, but "
                f"{estimate.value:.4g} m/s by {other} (limit {MOST_VELOCITY_GAP:.0%}). Check both, "
                "and that the accelerometer responds to a steady acceleration.",
            )
    return velocity


def _fall_velocity(findings: Findings, signal: Signal, fall: Fall, blow: Pulse) -> Estimate:
    """The integral from rest to the foot of the pulse, carried on at that rate to its onset."""
    rest, foot = fall.rest.mean(), blow.window[0]
    part = signal.between(fall.release, foot)
    rate = fall.sign * (rest - blow.zero)
    velocity = np.trapezoid(fall.sign * (rest - part.values), part.time)
    velocity += rate * (blow.onset.value - foot)
    length, noise = foot - fall.release, blow.signal.values[blow.quiet].std()
    u = length * np.hypot(fall.rest.std() / sqrt(fall.rest.size), noise / sqrt(part.time.size))
    findings.add(fall_time=velocity / rate)
    timing = rate * np.hypot(signal.step / sqrt(12), blow.onset.u)
    return Estimate.of(velocity, np.hypot(u, timing))


def _flag_fall(findings: Findings, fall: Fall, blow: Pulse, g: float) -> None:
    """A fall faster than gravity shows a wrong gain, and one that fades an AC-coupled sensor."""
    rate = fall.sign * (fall.rest.mean() - blow.zero)
    y, quiet = blow.signal.values, blow.signal.values[blow.quiet]
    early = y[: blow.span.start // 3 + 1]
    chance = 4 * quiet.std() / sqrt(min(early.size, quiet.size, fall.rest.size) / 2)
    limit = MOST_FALL_ERROR * g + chance
    if rate - g > limit:
        seen = f"falls at {rate / g:.3g} g (limit {1 + limit / g:.3g} g). Check its gain"
    elif abs(early.mean()) > limit:
        seen = (
            f"changes by {abs(early.mean()) / g:.2g} g during the fall (limit {limit / g:.2g} g). "
            "Check that it responds to a steady acceleration"
        )
    else:
        return
    findings.flag(
        "doubtful_fall",
        f"V0 is the integral of '{blow.signal.name}', which {seen}, or give impact_velocity=.",
    )


def add_plate(
    findings: Findings,
    role: str,
    lead: Pulse,
    pulses: list[Pulse | None],
    velocity: Estimate | None,
    settings: DropSettings,
) -> None:
    """Whatever of the paper's quantities the settings allow."""
    B, M, rho = settings.breadth, settings.mass_per_length, settings.rho
    if velocity and role == "pressure":
        _flag_acoustic(findings, lead.peak.value, velocity.value, settings)
    if B and M:
        Km = impact.mass_factor(B, M, rho)
        findings.add(Mw=Estimate(impact.added_mass(B, rho)), Km=Estimate(Km))
        if role == "pressure":
            findings.add(p_max_infinite_mass=lead.peak.scaled(1 / Km))
    needs = {"breadth=": B, "mass_per_length=": M, "impact_velocity= or drop_height=": velocity}
    if role == "force":
        needs["length="] = settings.length
    if (B or M) and (lacking := " and ".join(key for key, value in needs.items() if not value)):
        findings.flag("no_duration", f"The duration and the momentum balance need {lacking} too.")
    if not (B and M and velocity):
        return
    momentum = _add_theory(findings, B, M, velocity, settings)
    # What turns the channel into a force per length: p B, F / L or M a.
    factors = {"pressure": B, "force": settings.length and 1 / settings.length, "acceleration": M}
    if factor := factors[role]:
        area = _mean_impulse(pulses, settings) if role == "pressure" else lead.impulse
        _add_balance(findings, momentum, lead.peak.scaled(factor), area.scaled(factor))


def _add_theory(
    findings: Findings, B: float, M: float, velocity: Estimate, settings: DropSettings
) -> Estimate:
    """What follows from the plate and its speed alone. Returns the momentum that it loses."""
    V0, rho = velocity.value, settings.rho
    momentum, dt = velocity.scaled(impact.impulse(B, M, 1.0, rho)), impact.law_duration(B, V0)
    limit = impact.acoustic_pressure(V0, settings.sound_speed, rho)
    findings.add(
        duration_predicted=by_law(dt),
        p_max_predicted=by_law(min(impact.peak_pressure(B, M, V0, dt, rho), limit)),
        velocity_after=velocity.scaled(impact.mass_factor(B, M, rho)),
        momentum=momentum,
    )
    findings.flags += range_flags(B, V0)
    return momentum


def _add_balance(findings: Findings, momentum: Estimate, peak: Estimate, area: Estimate) -> None:
    """The paper's duration and the balance, from the peak and area of the force per length."""
    ratio = _quotient(area, momentum, "velocity")
    findings.add(duration=_quotient(momentum, peak, "peak"), momentum_ratio=ratio)
    if not 1 / MOST_MOMENTUM_FACTOR < ratio.value < MOST_MOMENTUM_FACTOR:
        findings.flag(
            "momentum_mismatch",
            f"The measured impulse is {ratio.value:.3g} times the momentum that the plate should "
            f"lose (limit a factor of {MOST_MOMENTUM_FACTOR}). Check the units and the gain, and "
            "in the run's picture that the right pulse was taken.",
        )


def _mean_impulse(pulses: list[Pulse | None], settings: DropSettings) -> Estimate:
    """The mean over the breadth. With positions, a gauge stands for the strips nearest to it."""
    used = [index for index, pulse in enumerate(pulses) if pulse]
    weights = np.full(len(used), 1 / len(used))
    if settings.positions and settings.breadth:
        strips = (np.arange(500) + 0.5) / 500 * settings.breadth / 2
        distance = abs(strips[:, None] - abs(np.take(settings.positions, used)))
        nearest = np.isclose(distance, distance.min(axis=1, keepdims=True))
        weights = (nearest / nearest.sum(axis=1, keepdims=True)).mean(axis=0)
    areas = [pulse.impulse for pulse in pulses if pulse]
    return Estimate.of(weights @ [a.value for a in areas], weights @ [a.u for a in areas])


def _quotient(top: Estimate, bottom: Estimate, name: str) -> Estimate:
    """top / bottom, with the parts of the second under its `name`."""
    result = top.scaled(1 / bottom.value)
    for source, part in bottom.parts.items():
        result.parts[f"{name}_{source}"] = Part(-part.u * result.value / bottom.value, part.dof)
    return result


def _flag_acoustic(findings: Findings, p_max: float, V0: float, settings: DropSettings) -> None:
    limit = impact.acoustic_pressure(V0, settings.sound_speed, settings.rho)
    findings.add(p_acoustic=limit)
    if p_max > limit:
        findings.flag(
            "acoustic_limit",
            f"p_max is {p_max:.4g} Pa, above the acoustic limit rho c V0 = {limit:.4g} Pa. Check "
            "the gauge's unit and gain, and the velocity.",
        )
