"""The force of a breaking wave on a vertical cylinder, in height and time (Takikawa and others)."""

from math import pi
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from reduction.arrays import Array
from reduction.findings import Findings
from reduction.keys import option, quantity
from reduction.models import Model
from reduction.models.wave import WaveInputs, breaking_ratio, judge_wave
from reduction.physics.pile import SLENDER, Breaker, Flow, Strips
from reduction.physics.response import response_factor
from reduction.physics.slamming import SLAMS, Impact
from reduction.physics.stream import NoSteadyWaveError
from reduction.physics.wave import Wave
from reduction.uncertainty import Estimate

SOURCE = (
    "Takikawa and others, on the distribution in time and space of the impact force of breaking "
    "waves on a cylinder"
)
LOWEST_BREAKER = 0.7  # of the highest steady wave
_BELOW, _WITHIN, _SLICES = 9, 3, 8  # strips that are reported, and the slices of each


class BreakingForceInputs(WaveInputs):
    theory: Literal["auto", "linear", "stream", "dean"] = option(
        "`auto` is a steady wave if there is one, else a design profile", default="auto"
    )
    diameter: float = quantity("m", "of the cylinder", gt=0)
    Cm: float = quantity("1", "inertia coefficient", default=2.0, ge=0)
    Cd: float = quantity("1", "drag coefficient", default=1.0, ge=0)
    curling_factor: float = quantity(
        "1", "share of the crest's height that strikes", default=0.5, ge=0, le=1
    )
    impact: Literal["goda", "campbell", "wienke"] = option("model of the impact", default="goda")
    response_factor: float | None = quantity("1", "X_max; 1 if not given", default=None, gt=0)
    natural_frequency: float | None = quantity(
        "Hz", "of the structure, which yields X_max", default=None, gt=0
    )
    decay: bool = option("the paper's correction, X = X_max (1 - t/tau)", default=False)
    celerity: float | None = quantity("m/s", "of the front; else the wave's", default=None, gt=0)

    @model_validator(mode="after")
    def _one_response(self) -> Self:
        if self.natural_frequency and self.response_factor:
            raise ValueError("give response_factor= or natural_frequency=, not both")
        if self.natural_frequency and self.impact != "goda":
            raise ValueError(
                f"natural_frequency= gives X_max for Goda's pulse alone; with impact={self.impact} "
                "give response_factor="
            )
        return self


def predict(inputs: BreakingForceInputs) -> Findings:
    """The peak force, the overturning moment about the bed, and their distribution."""
    findings = Findings()
    wave = _wave(inputs, findings)
    breaker = Breaker(
        Flow(wave), _impact(inputs, wave), inputs.Cm, inputs.Cd, inputs.curling_factor
    )
    slices, t = _slices(breaker), _times(wave.period, breaker.impact.duration)
    morison, slam = breaker.morison(slices, t), breaker.slam(slices, t)
    force, moment = (morison + slam).sum(axis=0), (slices.levels + wave.depth) @ (morison + slam)
    values = {
        "force_max": force.max(),
        "moment_max": moment.max(),
        "t_peak": t[force.argmax()],
        "impact_peak": slam.sum(axis=0).max(),
        "morison_peak": morison.sum(axis=0).max(),
        "duration": breaker.impact.duration,
        "response_factor": breaker.impact.response_factor,
        "crest": wave.crest,
        "celerity": breaker.impact.celerity,
        "wavelength": wave.wavelength,
    }
    findings.add(**{n: Estimate(v) if inputs.uncertainties else v for n, v in values.items()})
    _add_distribution(findings, slices, t, morison + slam, int(force.argmax()))
    findings.add_trace("force", "time", force, "N")
    findings.add_trace("moment", "time", moment, "N m")
    _judge(findings, inputs, wave)
    return findings


def _wave(inputs: BreakingForceInputs, findings: Findings) -> Wave:
    try:
        return inputs.wave()
    except NoSteadyWaveError:
        if inputs.theory != "auto":
            raise
    findings.notes.append(
        "No steady wave is this high, so a symmetric design profile was taken. Shape it with "
        "crest= and asymmetry=."
    )
    return inputs.changed(theory="dean").wave()


def _impact(inputs: BreakingForceInputs, wave: Wave) -> Impact:
    celerity = inputs.celerity or wave.celerity
    impact = Impact(inputs.diameter, celerity, inputs.rho, SLAMS[inputs.impact], decay=inputs.decay)
    if inputs.natural_frequency:
        q = 2 * pi * inputs.natural_frequency * impact.duration
        return impact._replace(response_factor=response_factor(q))
    return impact._replace(response_factor=inputs.response_factor or 1.0)


def _slices(breaker: Breaker) -> Strips:
    """Thin strips from the bed to the crest, with an edge at the foot of the impact."""
    foot, crest = breaker.zone
    within = _WITHIN * _SLICES * (foot < crest)
    below = np.linspace(-breaker.flow.wave.depth, foot, _BELOW * _SLICES + 1)
    return Strips.between(np.append(below, np.linspace(foot, crest, within + 1)[1:]))


def _times(period: float, duration: float) -> Array:
    """One period about the crest, with finer steps at the crest and in the impact."""
    spread = np.linspace(-1, 1, 201)
    return np.union1d(period / 2 * spread * abs(spread), np.linspace(0, duration, 41))


def _add_distribution(
    findings: Findings, slices: Strips, t: Array, force: Array, peak: int
) -> None:
    strips = Strips(slices.lower[::_SLICES], slices.upper[_SLICES - 1 :: _SLICES])
    at_peak = force[:, peak].reshape(-1, _SLICES).sum(axis=1)
    findings.add_items(
        "strip", level=strips.levels, height=strips.heights, line_force=at_peak / strips.heights
    )
    findings.add_trace("z", "z", slices.levels, "m")
    findings.add_trace("time", "time", t, "s")
    findings.add_trace("line_force", ("z", "time"), force / slices.heights[:, None], "N/m")


def _judge(findings: Findings, inputs: BreakingForceInputs, wave: Wave) -> None:
    judge_wave(findings, wave)
    if inputs.curling_factor:
        expect_breaking(findings)
    flag_diffraction(findings, inputs.diameter, wave)
    if assumed := [key for key in ("Cm", "Cd", "curling_factor") if not inputs.is_given(key)]:
        taken = ", ".join(f"{key}={getattr(inputs, key):g}" for key in assumed)
        findings.notes.append(f"Assumed, as the paper gives no values: {taken}.")
    if inputs.curling_factor and (ratio := breaking_ratio(wave)) < LOWEST_BREAKER:
        findings.flag(
            "not_breaking",
            f"The height is only {ratio:.0%} of the highest steady wave's (limit "
            f"{LOWEST_BREAKER:.0%}), so this wave is unlikely to break. Give the height and depth "
            "at the break point, or curling_factor=0 for Morison's force alone.",
        )


def expect_breaking(findings: Findings) -> None:
    """A breaker is meant to be that high, and its force takes no velocity from its crest."""
    findings.flags[:] = [flag for flag in findings.flags if flag.code != "near_breaking"]


def flag_diffraction(findings: Findings, diameter: float, wave: Wave) -> None:
    """Morison's form is for a cylinder that leaves the wave as it is."""
    if (ratio := diameter / wave.wavelength) > SLENDER:
        findings.flag(
            "diffraction",
            f"D/L is {ratio:.3g} (limit {SLENDER}): the cylinder scatters the wave, and Morison's "
            "form does not hold. Use diffraction theory, such as MacCamy and Fuchs's.",
        )


MODEL = Model(
    BreakingForceInputs,
    predict,
    source=SOURCE,
    valid="a vertical cylinder that stands on the bed at the break point, with D/L under 0.2",
)
