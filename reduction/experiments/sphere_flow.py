"""The water's velocity at the sphere's centre, from the gauge."""

from dataclasses import dataclass

import numpy as np

from reduction.arrays import Array
from reduction.errors import ConvergenceError, ReductionError
from reduction.experiments.sphere_settings import SphereSettings
from reduction.experiments.wave_theory import (
    choose_theory,
    cycle_profiles,
    measured_wave,
    phase_average,
)
from reduction.findings import Findings
from reduction.physics.dispersion import wavenumber
from reduction.physics.linear import require_water
from reduction.physics.profile import shape
from reduction.physics.sphere import orbits
from reduction.physics.stream import nearest_steady_wave
from reduction.physics.wave import StreamWave, Wave
from reduction.signals.harmonics import HarmonicFit
from reduction.signals.signal import Signal

_POINTS = 256


@dataclass(frozen=True)
class Flow:
    """Harmonics, at the sphere, of the surface and of the water's two velocities.

    `steep` is the factor by which a steady wave's w would differ, where linear theory was used on
    a wave that is not a plain sinusoid. Otherwise it is 1.
    """

    eta: Array
    u: Array
    w: Array
    wavelength: float
    steep: complex = 1


def transfer(omega: Array, settings: SphereSettings) -> Array:
    """Linear theory's eta, u and w at the sphere, for a unit of elevation at the gauge.

    The centre is always wet, so nothing is stretched.
    """
    k = wavenumber(omega, settings.depth, settings.g)
    along, up = orbits(k, settings.submergence, settings.depth)
    travel = np.exp(-1j * k * settings.offset)
    return np.array([travel, travel * omega * along, travel * 1j * omega * up])


def flow_at_sphere(
    gauge: Signal, fit: HarmonicFit, settings: SphereSettings, findings: Findings
) -> Flow:
    """The flow, with as many harmonics as the gauge's `fit` and t = 0 at its window's middle."""
    window, count, depth, g = fit.window, fit.harmonics.size, settings.depth, settings.g
    require_water(shape(fit.harmonics).trough, depth)
    eta, u, w = fit.harmonics * transfer(window.omega * np.arange(1, count + 1), settings)
    if abs(w[0]) < 1e-4 * window.omega * abs(eta[0]):
        raise ReductionError(
            f"waves of {window.period:.4g} s do not move the water at submergence="
            f"{settings.submergence:g}; check that, and the unit of time"
        )
    length = float(2 * np.pi / wavenumber(window.omega, depth, g))
    average = phase_average(gauge, window)
    profile = cycle_profiles(average).mean(axis=0)
    suited = choose_theory(profile, window.period, depth, g, closed=False)
    theory = suited if settings.theory == "auto" else settings.theory
    if theory != "linear":
        wave = measured_wave(average, depth, g, theory, findings)
        eta, u, w = _harmonics(wave, settings, count) * (fit.harmonics[0] / profile[0])
        return Flow(eta, u, w, wave.wavelength)
    findings.notes.append("The kinematics are linear, at the centre's position at rest.")
    if suited == "linear" or (steady := _steady(profile, window.period, settings)) is None:
        return Flow(eta, u, w, length)
    steady_w = _harmonics(steady, settings, 1)[2, 0] * fit.harmonics[0] / steady.harmonics[0]
    return Flow(eta, u, w, length, complex(steady_w / w[0]))


def _steady(profile: Array, period: float, settings: SphereSettings) -> StreamWave | None:
    try:
        return nearest_steady_wave(shape(profile).height, settings.depth, period, settings.g)
    except ConvergenceError:
        return None


def _harmonics(wave: Wave, settings: SphereSettings, count: int) -> Array:
    """Those of eta, u and w at the sphere."""
    x, t = settings.offset, np.arange(_POINTS) * wave.period / _POINTS
    rows = [wave.elevation(x, t), *wave.velocity(x, -settings.submergence, t)]
    return np.fft.rfft(rows)[:, 1 : count + 1] * 2 / _POINTS
