"""A regular wave from its height, period and depth: steady, linear or of a design profile."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from reduction.arrays import Array
from reduction.findings import Findings
from reduction.keys import option, quantity
from reduction.models import Model
from reduction.models.wave_terms import add_terms
from reduction.physics import dean, stream
from reduction.physics.design import design_wave
from reduction.physics.linear import linear_wave
from reduction.physics.profile import sampled
from reduction.physics.wave import StreamWave, Wave
from reduction.settings import Water
from reduction.uncertainty import Estimate

LINEAR_URSELL = 26
LINEAR_RATIO = 0.5
NEAR_BREAKING = 0.95
PHASES = 360


def closed_option() -> Any:
    """The key that chooses between the two definitions of celerity."""
    return option("a closed flume: no mass transport, instead of no current", default=False)


def order_option() -> Any:
    """The key that fixes the number of terms."""
    return option("terms in the stream function; found if not given", default=None, ge=2)


class WaveInputs(Water):
    height: float = quantity("m", "from trough to crest", gt=0)
    period: float = quantity("s", "period", gt=0)
    depth: float = quantity("m", "mean depth of the water", gt=0)
    theory: Literal["auto", "linear", "stream", "dean"] = option(
        "`auto` is `stream`, or `dean` with `crest` or `asymmetry`", default="auto"
    )
    crest: float | None = quantity("m", "crest height of a design profile", default=None, gt=0)
    asymmetry: float | None = quantity(
        "1", "of a design profile: 0 is symmetric, 1 a vertical front", default=None, gt=-1, lt=1
    )
    closed: bool = closed_option()
    order: int | None = order_option()

    @property
    def shaped(self) -> bool:
        return self.crest is not None or self.asymmetry is not None

    @model_validator(mode="after")
    def _shape_needs_dean(self) -> Self:
        if self.shaped and self.theory in ("linear", "stream"):
            raise ValueError(f"theory={self.theory} takes no crest= or asymmetry=; use theory=dean")
        return self

    def wave(self) -> Wave:
        """The wave, with its crest at x = t = 0."""
        H, T, h, g = self.height, self.period, self.depth, self.g
        if self.theory == "linear":
            return linear_wave(H / 2, T, h, g)
        if self.theory == "dean" or self.shaped:
            lean = self.asymmetry or 0.0
            return design_wave(H, T, h, self.crest, lean, g, closed=self.closed, order=self.order)
        return stream.steady_wave(H, h, T, g, closed=self.closed, order=self.order)


def predict(inputs: WaveInputs) -> Findings:
    """The wave's length, crest and velocities."""
    findings, wave = Findings(), inputs.wave()
    values = {"crest": wave.crest, "trough": wave.shape.trough} | wave_numbers(wave)
    for name, value in values.items():
        findings.add(**{name: Estimate(value) if inputs.uncertainties else value})
    add_flow(findings, wave)
    add_terms(findings, wave)
    judge_wave(findings, wave)
    return findings


def wave_numbers(wave: Wave) -> dict[str, float]:
    """The results that rest on a theory."""
    return {
        "wavelength": wave.wavelength,
        "celerity": wave.celerity,
        "u_crest": wave.u_crest,
        "u_bed": float(wave.velocity(0.0, -wave.depth, wave.crest_time)[0]),
        "steepness": wave.height / wave.wavelength,
        "ursell": wave.ursell,
        "breaking_ratio": breaking_ratio(wave),
    }


def breaking_ratio(wave: Wave) -> float:
    """The height over that of the highest steady wave of the same length."""
    return wave.height / stream.highest_wave(wave.wavelength, wave.depth)


def add_flow(findings: Findings, wave: Wave) -> None:
    """Add the solution's order and residual, its surface, and the velocity under its crest."""
    if isinstance(wave, StreamWave):
        findings.add(stream_order=wave.order, stream_residual=wave.residual)
        if wave.current:
            findings.add(return_current=wave.current)
    add_profile(findings, "theory_profile", wave.harmonics, wave.shape.phase)
    z = np.linspace(-wave.depth, wave.crest, 101)
    findings.add_trace("z", "z", z, "m")
    findings.add_trace("u_under_crest", "z", wave.velocity(0.0, z, wave.crest_time)[0], "m/s")


def add_profile(findings: Findings, name: str, harmonics: Array, crest_phase: float) -> None:
    """Add one period of a surface, on `phase`, which is zero at the crest."""
    j = np.arange(1, harmonics.size + 1)
    eta = sampled(harmonics * np.exp(1j * j * (crest_phase - np.pi)), 2 * PHASES)[::2]
    findings.add_trace("phase", "phase", np.linspace(-np.pi, np.pi, PHASES + 1), "rad")
    findings.add_trace(name, "phase", np.append(eta, eta[0]), "m")


def judge_wave(findings: Findings, wave: Wave) -> None:
    """Say which theory gave the wave, and flag it where it is out of its range."""
    ratio = breaking_ratio(wave)
    if not isinstance(wave, StreamWave):
        findings.notes.append("The kinematics are linear, with Wheeler stretching.")
        if wave.ursell > LINEAR_URSELL or ratio > LINEAR_RATIO:
            findings.flag(
                "nonlinear_wave",
                f"The wave is too steep for linear theory: its Ursell number is {wave.ursell:.3g} "
                f"(limit {LINEAR_URSELL}) and its height {ratio:.0%} of the highest (limit "
                f"{LINEAR_RATIO:.0%}). Try theory=stream or theory=dean.",
            )
        return
    fitted = isinstance(wave, dean.DeanWave)
    source = "Dean's fit to the profile" if fitted else "a steady wave"
    mean_flow = "no mass transport" if wave.current else "no current"
    findings.notes.append(f"The kinematics are those of {source}, with {mean_flow}.")
    if fitted and wave.residual > dean.GOOD_RESIDUAL:
        findings.flag(
            "dean_residual",
            f"Dean's fit leaves {wave.residual:.1%} of the height in the surface conditions (limit "
            f"{dean.GOOD_RESIDUAL:.0%}): this wave does not keep its form, and the velocities near "
            "its crest are estimates. Check depth=, and look for reflections or free harmonics.",
        )
    if not fitted and wave.residual > stream.GOOD_RESIDUAL:
        findings.flag(
            "low_order",
            f"Order {wave.order} leaves {wave.residual:.2%} of the height in the surface "
            f"conditions (limit {stream.GOOD_RESIDUAL:.1%}). Leave order= out.",
        )
    if ratio > NEAR_BREAKING:
        findings.flag(
            "near_breaking",
            f"The height is {ratio:.1%} of the highest steady wave's (limit {NEAR_BREAKING:.0%}), "
            "where the velocity at the crest hangs on small changes in the profile. Check it "
            "against a current meter.",
        )


MODEL = Model(
    WaveInputs,
    predict,
    source="Rienecker and Fenton's Fourier method; Dean's stream function for a design profile",
    valid="regular waves on a level bed; steady ones up to about 98 % of the highest",
)
