"""The paper's three routes to a breaker's force: measured, from its profile, from a design one."""

from math import nan, pi

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError, SettingsError
from reduction.experiments.pile_breakers import Measured
from reduction.experiments.pile_impacts import Background, goda_impact
from reduction.experiments.pile_record import Forces
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings, plain
from reduction.physics.design import design_wave
from reduction.physics.pile import Breaker, Flow
from reduction.physics.wave import StreamWave

_TIMES = np.arange(-40, 81) / 40  # from the onset, in Goda's durations


def add_routes(
    findings: Findings,
    forces: Forces,
    loads: Array,
    waves: list[Measured],
    background: Background,
    settings: PileSettings,
) -> None:
    """Add each route's force on each channel about the onset, before and after the correction.

    Both computed routes take this run's Cm, Cd and curling factor, and X_max = Cs / pi unless it
    is given. So they test the kinematics and the impact's course in time, and not its peak.
    """
    Cm, Cd, curling, Cs = (plain(findings.scalars[n]) for n in ("Cm", "Cd", "curling_factor", "Cs"))
    X = settings.response_factor or (Cs / pi if np.isfinite(Cs) else 1.0)
    t = _TIMES * goda_impact(background.flow, settings).duration
    findings.add(response_factor=X)
    findings.add_trace("route_time", "route_time", t, "s")
    _add(findings, "measured", _mean_impact(forces, loads, waves, background, t))
    lag = float(np.mean([w.numbers["onset"] - w.strike.passage.time for w in waves]))
    for route, flow in (("profile", background.flow), ("design", _design(background, settings))):
        if isinstance(flow, str):
            findings.notes.append(f"There is no force from a design profile: {flow}.")
            findings.add(force_max_design=nan)
            continue
        onset = flow.wave.crest_time + flow.x / flow.wave.celerity + lag
        impact = goda_impact(flow, settings)._replace(response_factor=X)
        model = Breaker(flow, impact, Cm, Cd, min(curling, 1.0))
        morison = model.morison(settings.strips(), onset + t)
        before = morison + model.slam(settings.strips(), t)
        corrected = model._replace(impact=impact._replace(decay=True))
        _add(findings, route, before)
        _add(findings, f"{route}_corrected", morison + corrected.slam(settings.strips(), t))
        findings.add(**{f"force_max_{route}": before.sum(axis=0).max()})


def _add(findings: Findings, route: str, force: Array) -> None:
    findings.add_trace(f"route_{route}", ("ring", "route_time"), force, "N")


def _mean_impact(
    forces: Forces, loads: Array, waves: list[Measured], background: Background, t: Array
) -> Array:
    total = np.zeros((len(loads), t.size))
    for wave in waves:
        near, at = wave.strike.near, wave.numbers["onset"] + t
        rows = [np.interp(at, forces.time[near], load[near]) for load in loads]
        total += np.array(rows) - background.zero(at)
    return total / len(waves)


def _design(background: Background, settings: PileSettings) -> Flow | str:
    """The flow under the design profile with the measured one's four numbers, or why not."""
    flow = background.flow
    wave, closed = flow.wave, isinstance(flow.wave, StreamWave) and flow.wave.current != 0
    sizes = wave.height, wave.period, wave.depth, max(wave.crest, wave.height / 2)
    try:
        design = design_wave(*sizes, wave.shape.asymmetry, settings.g, closed=closed)
    except (ConvergenceError, SettingsError) as error:
        return str(error)
    return Flow(design, wetted=flow.wetted, convective=flow.convective)
