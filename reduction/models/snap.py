"""The tension when a drifting plate's slack line comes taut."""

from math import pi
from typing import Self

from pydantic import model_validator

from reduction.findings import Findings
from reduction.keys import Keys, option, quantity
from reduction.models import Model
from reduction.physics import line_waves, snap
from reduction.settings import Water
from reduction.uncertainty import Estimate


class LineKeys(Keys):
    """The keys that the model shares with the reduction."""

    free_surface: bool = option(
        "the plate's top is at the surface: 8/π² of Meyerhoff's added mass", default=False
    )
    line_length: float | None = quantity("m", "l, for elastic waves", default=None, gt=0)
    wave_speed: float | None = quantity("m/s", "c = √(E/ρ) of the line", default=None, gt=0)

    @model_validator(mode="after")
    def _whole_line(self) -> Self:
        if (self.line_length is None) != (self.wave_speed is None):
            raise ValueError("line_length= and wave_speed= go together")
        return self

    def meyerhoff(self, width: float, height: float, rho: float) -> float:
        """The added mass of a rigid plate in potential flow."""
        factor = snap.FREE_SURFACE if self.free_surface else 1.0
        return factor * snap.plate_added_mass(width, height, rho)


class SnapInputs(LineKeys, Water):
    width: float = quantity("m", "of the plate", gt=0)
    height: float = quantity("m", "of the plate", gt=0)
    mass: float = quantity("kg", "of the plate", ge=0)
    stiffness: float = quantity("N/m", "of the line", gt=0)
    flow_speed: float = quantity("m/s", "U, at which the plate drifts", gt=0)
    Cd: float = quantity("1", "drag coefficient; the paper's 5 cm plate", default=1.31, ge=0)
    added_mass: float | None = quantity("kg", "instead of Meyerhoff's", default=None, gt=0)


def predict(inputs: SnapInputs) -> Findings:
    """The peak, its time and the steady tension, from the nonlinear equation."""
    M = inputs.added_mass or inputs.meyerhoff(inputs.width, inputs.height, inputs.rho)
    N = 0.5 * inputs.rho * inputs.Cd * inputs.width * inputs.height
    model = snap.Snap.of(inputs.stiffness, inputs.mass + M, inputs.flow_speed, N)
    (peak, rise), steady = model.peak(), N * inputs.flow_speed**2
    values = {
        "T_max": peak,
        "rise_time": rise,
        "T_steady": steady,
        "T_impact": max(peak - steady, 0),
        "T_no_drag": model.amplitude,
        "added_mass": M,
    }
    findings = Findings()
    findings.add(**{k: Estimate(v) if inputs.uncertainties else v for k, v in values.items()})
    add_line_waves(findings, inputs, rise)
    return findings


def add_line_waves(findings: Findings, keys: LineKeys, rise_time: float) -> None:
    """What elastic waves do to a half sine of this rise time, if the line is described."""
    if not (keys.line_length and keys.wave_speed and rise_time > 0):
        return
    ratio = pi / (2 * rise_time) * keys.line_length / keys.wave_speed
    factor = line_waves.peak_factor(ratio)
    findings.add(line_wave_ratio=ratio, line_wave_factor=factor)
    if ratio > line_waves.STATIC_LIMIT:
        findings.flag(
            "line_waves",
            f"p l/c is {ratio:.3g} (limit {line_waves.STATIC_LIMIT}), so elastic waves make the "
            f"peak at the fixed end up to {factor:.3g} times that at the body. The models treat "
            "the line as static: use a shorter one, or measure at the body.",
        )


MODEL = Model(
    SnapInputs,
    predict,
    source=snap.SOURCE,
    valid="a rigid plate on a linear line; the paper's measured peaks are lower and later",
)
