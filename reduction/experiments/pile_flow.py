"""The flow at a pile: a theory's under some assumptions, or a current meter's."""

from dataclasses import dataclass, replace
from math import degrees, pi
from typing import Any, Self

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.experiments.pile_fit import one_period
from reduction.experiments.pile_settings import PileSettings
from reduction.experiments.wave_theory import cycle_profiles, measured_wave, similar_wave
from reduction.findings import Findings
from reduction.physics.dean import DeanWave
from reduction.physics.linear import LinearWave
from reduction.physics.pile import Flow, Reading
from reduction.physics.wave import StreamWave
from reduction.signals.harmonics import HarmonicFit
from reduction.uncertainty import Estimate

NO_MISFIT = 0.002
METER_GAIN, METER_PHASE, METER_MEAN = 0.05, 5.0, 0.1
_THEORIES = {LinearWave: "linear", StreamWave: "stream", DeanWave: "dean"}


@dataclass(frozen=True)
class Kinematics:
    """A flow and what it was made from: harmonics by cycle, on the mean wave's clock.

    The meter's mean is its first column. `doubts` holds the theory's flags and notes.
    """

    flow: Flow
    closed: bool
    profiles: Array
    meter: Array | None
    doubts: Findings

    @classmethod
    def of(
        cls, gauge: HarmonicFit, meter: HarmonicFit | None, settings: PileSettings, closed: bool
    ) -> Self:
        """The flow under the assumptions that were given, and the usual ones for the rest."""
        doubts, s = Findings(), settings
        wave = measured_wave(gauge, s.depth, s.g, s.theory, doubts, closed=closed, order=s.order)
        flow = Flow(wave, s.offset, s.wetted or "surface", bool(s.convective))
        if meter and s.velocity_level and s.velocity_level > wave.shape.trough:
            raise ReductionError(
                f"velocity_level={s.velocity_level:g} is above the trough, at "
                f"{wave.shape.trough:.4g} m, so the meter runs dry; leave velocity= out"
            )
        readings = _on_wave_clock(meter, gauge) if meter else None
        return cls(flow, closed, cycle_profiles(gauge), readings, doubts).assuming(settings)

    @property
    def assumptions(self) -> dict[str, Any]:
        """The settings that would give this flow."""
        return {
            "theory": _THEORIES[type(self.flow.wave)],
            "wetted": self.flow.wetted,
            "convective": self.flow.convective,
            "closed": self.closed,
        }

    @property
    def error(self) -> float:
        """The relative standard uncertainty of the velocities, from how ill the theory fits.

        Dean's residual is an error of the surface that the flow carries; a steady wave's first
        harmonic differs from the measured one. Linear theory shows no such sign.
        """
        wave = self.flow.wave
        if isinstance(wave, DeanWave):
            return float(wave.residual * wave.height / np.linalg.norm(wave.harmonics))
        return float(abs(abs(wave.harmonics[0] / self.profiles[:, 0].mean()) - 1))

    @property
    def excused(self) -> float:
        """The misfit of the force that says nothing against the assumptions."""
        return max(NO_MISFIT, 2 * self.error * isinstance(self.flow.wave, DeanWave))

    def assuming(self, settings: PileSettings, **changes: Any) -> Self:
        """The same with parts of the flow changed, and brought to the meter if that is wanted."""
        flow = replace(self.flow, reading=None, **changes)
        if settings.kinematics == "meter":
            flow = replace(flow, reading=self.reading(flow, settings))
        return replace(self, flow=flow)

    def towards(self, cycles: Array, share: float, settings: PileSettings) -> Self:
        """The same, moved a share of the way from the mean of all cycles to that of a few."""

        def moved(rows: Array) -> Array:
            return rows + share * (rows[cycles].mean(axis=0) - rows.mean(axis=0))

        profile, wave = moved(self.profiles).mean(axis=0), self.flow.wave
        near = similar_wave(wave, profile, wave.period, settings.g, settings.order)
        meter = None if self.meter is None else moved(self.meter)
        return replace(self, meter=meter).assuming(settings, wave=near)

    def reading(self, flow: Flow, settings: PileSettings) -> Reading:
        """How the meter differs from a theory's flow."""
        assert self.meter is not None and settings.velocity_level
        u = flow.motion(np.array(settings.velocity_level), one_period(flow))[0]
        measured = self.meter.mean(axis=0)
        j = np.arange(measured.size)
        theory = np.fft.rfft(u)[j] * np.where(j, 2, 1) / u.size
        ratio = measured[1] / theory[1]
        rest = measured - abs(ratio) * theory * np.exp(1j * j * np.angle(ratio))
        lead = float(np.angle(ratio)) / (2 * pi) * flow.wave.period
        return Reading(settings.velocity_level, abs(ratio), lead, rest[0].real, rest[1:])


def _on_wave_clock(meter: HarmonicFit, gauge: HarmonicFit) -> Array:
    """A cycle that the meter lacks takes the mean of the others."""
    rows, lead = np.column_stack([meter.mean_by_cycle, meter.by_cycle]), gauge.phase_scatter(1)
    rows = (rows * np.exp(-1j * np.arange(rows.shape[1]) * lead[:, None]))[np.isfinite(lead)]
    return np.where(np.isfinite(rows), rows, np.nanmean(rows, axis=0))


def check_meter(findings: Findings, kinematics: Kinematics, settings: PileSettings) -> None:
    """Add how the meter stands to the theory, and flag a difference."""
    if kinematics.meter is None:
        return
    reading = kinematics.reading(replace(kinematics.flow, reading=None), settings)
    first, period = kinematics.meter[:, 1], kinematics.flow.wave.period
    fundamental = kinematics.profiles[:, 0]
    by_cycle = first / first.mean() / (fundamental / fundamental.mean())
    findings.add(
        velocity_ratio=Estimate.from_repeats(by_cycle.real).at(1).scaled(reading.gain),
        velocity_lag=Estimate.from_repeats(by_cycle.imag * period / (2 * pi)).at(-reading.lead),
    )
    phase, mean = degrees(-2 * pi * reading.lead / period), reading.mean / abs(first.mean())
    if abs(reading.gain - 1) > METER_GAIN or abs(phase) > METER_PHASE or abs(mean) > METER_MEAN:
        advice = "; kinematics=meter trusts the meter" * (settings.kinematics == "theory")
        findings.flag(
            "velocity_mismatch",
            f"The meter's amplitude is {reading.gain - 1:+.1%} from the theory's (limit "
            f"{METER_GAIN:.0%}), it lags by {phase:z.1f} degrees (limit {METER_PHASE:g}), and its "
            f"mean is off by {mean:+.0%} of its amplitude (limit {METER_MEAN:.0%}). Check its "
            f"level, gain, offset and delay, and look for reflections{advice}.",
        )
