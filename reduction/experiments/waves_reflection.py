"""Incident amplitude and reflection coefficient at the fundamental, with their doubts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan, pi, sin, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError
from reduction.experiments.wave_theory import cycle_profiles
from reduction.experiments.waves_settings import WavesSettings
from reduction.findings import Findings
from reduction.physics.dispersion import wavenumber
from reduction.physics.profile import shape
from reduction.physics.reflection import separability, two_waves
from reduction.physics.stream import nearest_steady_wave
from reduction.signals.harmonics import HarmonicFit
from reduction.uncertainty import Estimate, Part

LEAST_SEPARABILITY = sin(0.1 * pi)  # two gauges within L/20 of a multiple of L/2
LARGEST_MISFIT = 0.1
STANDING = 0.1
_NAMES = ("incident_amplitude", "reflected_amplitude", "reflection")


@dataclass(frozen=True)
class _Split:
    """Two waves of given wavenumbers, fitted to the first harmonics `cycles[cycle, gauge]`."""

    cycles: Array
    positions: Array
    wavenumbers: tuple[float, float]

    @cached_property
    def matrix(self) -> Array:
        return two_waves(self.positions, *self.wavenumbers)

    @cached_property
    def inverse(self) -> Array:
        return np.linalg.pinv(self.matrix)

    @cached_property
    def waves(self) -> Array:
        return self.inverse @ self.cycles.mean(axis=0)

    @property
    def values(self) -> Array:
        incident, reflected = abs(self.waves)
        return np.array([incident, reflected, reflected / incident])

    @property
    def errors(self) -> Array:
        """What the two waves leave of each gauge in each cycle."""
        return self.cycles - self.cycles @ (self.matrix @ self.inverse).T

    @property
    def misfit(self) -> float:
        return float(np.linalg.norm(self.errors.mean(axis=0)))

    @property
    def slopes(self) -> Array:
        """[value, gauge]: a change d in the gauges moves the values by Re(slopes @ d)."""
        incident, reflected = self.inverse * np.exp(-1j * np.angle(self.waves))[:, None]
        amplitude, _, ratio = self.values
        return np.array([incident, reflected, (reflected - ratio * incident) / amplitude])


def add_reflection(
    findings: Findings, fits: Sequence[HarmonicFit], settings: WavesSettings, *, linear: bool
) -> None:
    """Add the two waves. `linear` says that the profile shows no sign of a steep wave."""
    window = fits[0].window
    cycles = np.column_stack([fit.by_cycle[:, 0] for fit in fits])
    cycles = cycles[np.isfinite(cycles).all(axis=1)]
    # A phase that wanders in all the gauges alike would lower their mean amplitudes.
    cycles = cycles * np.exp(-1j * np.angle(cycles @ cycles.mean(axis=0).conj()))[:, None]
    k = float(wavenumber(window.omega, settings.depth, settings.g))
    split = _Split(cycles, np.array(settings.positions), (k, k))
    if not _flag_spacing(findings, split):
        findings.add(**{name: Estimate.of(nan, nan) for name in _NAMES})
        return
    split, rival = _with_dispersion(split, fits[0], settings, linear)
    estimates = _estimates(split, rival)
    findings.add(**dict(zip(_NAMES, estimates, strict=True)))
    if len(fits) > 2:
        findings.add(reflection_residual=split.misfit / sqrt(len(fits) - 2) / split.values[0])
    _add_envelope(findings, split)
    _flag_split(findings, split)


def _with_dispersion(
    split: _Split, first: HarmonicFit, settings: WavesSettings, linear: bool
) -> tuple[_Split, _Split | None]:
    """The split to use, and a rival that the gauges cannot rule out.

    A steep wave is longer than a linear one, and the difference would pass for reflection. A strong
    reflection takes that back. Three or more gauges can often tell which length is right.
    """
    if settings.theory == "linear":
        return split, None
    amplitude, _, reflection = split.values
    # Towards breaking the first harmonic stops growing, so the measured shape gives the start.
    profile = cycle_profiles(first).mean(axis=0)
    height = amplitude * (shape(profile).height / abs(profile[0]) if reflection < 0.3 else 2)
    water = settings.depth, first.window.period, settings.g
    try:
        for _ in range(6):
            wave = nearest_steady_wave(height, *water, closed=settings.closed)
            steep = replace(split, wavenumbers=(2 * pi / wave.wavelength, split.wavenumbers[1]))
            height = wave.height * steep.values[0] / abs(wave.harmonics[0])
            if abs(height / wave.height - 1) < 2e-4:
                break
    except ConvergenceError:
        return split, None
    best, other = sorted((split, steep), key=lambda candidate: candidate.misfit)
    if split.positions.size > 2 and other.misfit > 3 * max(best.misfit, _misfit_noise(best)):
        return best, None
    return (split, steep) if linear or reflection > 0.3 else (steep, split)


def _misfit_noise(split: _Split) -> float:
    """The misfit that the scatter of the cycles would leave by itself."""
    count = len(split.cycles)
    return sqrt(split.errors.var(axis=0).sum() / (count - 1)) if count > 1 else 0.0


def _estimates(split: _Split, rival: _Split | None) -> list[Estimate]:
    """Scatter, the choice of wavelength, and gauges that disagree by more than their scatter."""
    estimates, spare = [], 2 * (split.positions.size - 2)
    for index, (value, slopes) in enumerate(zip(split.values, split.slopes, strict=True)):
        estimate = Estimate.from_repeats((split.cycles @ slopes).real, serial=True).at(value)
        if rival:
            estimate.parts["dispersion"] = Part((rival.values[index] - value) / sqrt(3))
        if spare and split.misfit > 2.5 * _misfit_noise(split):
            u = split.misfit / sqrt(spare) * float(np.linalg.norm(slopes))
            estimate.parts["gauge_misfit"] = Part(u, spare)
        estimates.append(estimate)
    return estimates


def _add_envelope(findings: Findings, split: _Split) -> None:
    margin = pi / 2 / split.wavenumbers[0]
    x = np.linspace(split.positions.min() - margin, split.positions.max() + margin, 201)
    findings.add_trace("x", "x", x, "m")
    findings.add_trace("envelope", "x", abs(two_waves(x, *split.wavenumbers) @ split.waves), "m")


def _flag_spacing(findings: Findings, split: _Split) -> bool:
    """Flag a singular spacing, and return whether the waves can be told apart at all."""
    sine, length = separability(split.matrix), 2 * pi / split.wavenumbers[0]
    hopeless = sine < 0.02
    if sine < LEAST_SEPARABILITY:
        effect = (
            "the two waves cannot be told apart"
            if hopeless
            else f"errors grow {1 / sine:.1f} times (limit {1 / LEAST_SEPARABILITY:.1f})"
        )
        findings.flag(
            "singular_spacing",
            f"The gauges' spacings are all near multiples of half the wavelength, {length:.4g} m, "
            f"so {effect}. Put two of them about {length / 4:.2g} m apart.",
        )
    return not hopeless


def _flag_split(findings: Findings, split: _Split) -> None:
    amplitude, _, reflection = split.values
    misfit = split.misfit / sqrt(max(1, split.positions.size - 2)) / abs(split.waves).max()
    if misfit > LARGEST_MISFIT:
        findings.flag(
            "gauges_disagree",
            f"Two waves leave {misfit:.0%} of the amplitude unexplained (limit "
            f"{LARGEST_MISFIT:.0%}). Check positions=, depth= and the gauges' gains.",
        )
    if reflection > 1.05:
        findings.flag(
            "reflection_above_one",
            f"The reflection is {reflection:.3g} (limit 1.05). positions= must grow in the "
            "direction in which the incident wave travels, in the order of elevation=.",
        )
    elif reflection > STANDING:
        findings.flag(
            "partly_standing",
            f"The reflection is {reflection:.2f} (limit {STANDING}), so height and crest hold at "
            "the first gauge only, and the kinematics, which take one travelling wave, are off. "
            f"incident_amplitude, {amplitude:.4g} m, and reflection are not affected.",
        )


def flag_unlike_gauges(findings: Findings, fits: Sequence[HarmonicFit]) -> None:
    """Without positions, unlike amplitudes are the only sign of a reflection."""
    amplitudes = np.array([abs(fit.harmonics[0]) for fit in fits])
    if (spread := np.ptp(amplitudes) / (amplitudes.max() + amplitudes.min())) > STANDING:
        findings.flag(
            "partly_standing",
            f"The gauges' amplitudes differ as under a reflection of {spread:.2f} or more (limit "
            f"{STANDING}), so the results hold at the first gauge only. Give positions= to "
            "separate the waves.",
        )
