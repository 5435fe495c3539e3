"""Ca and Cd from the balance of forces on the sphere, at the wave's frequency.

    M z'' + c z' + K z - rho V w' = Ca rho V (w' - z'') + Cd (1/8) rho pi d^2 (w - z')|w - z'|

A lightly damped sphere is slow to settle, and what is left of its start would pass for damping. So
the terms are formed in time, from all that the sphere and the water did in the window, and their
first harmonics are taken under a taper. The equation holds for those whether or not it has settled.
"""

from dataclasses import dataclass
from math import nan, pi, sqrt

import numpy as np

from reduction.arrays import Array
from reduction.physics import morison
from reduction.physics.sphere import Sphere
from reduction.signals.harmonics import HarmonicFit, Window
from reduction.signals.quality import spike_samples
from reduction.signals.signal import Signal
from reduction.uncertainty import Estimate

_POINTS = 64  # to a cycle
_BAND = 3.5  # what is not periodic is followed up to this multiple of the wave's frequency
_SLOW = 5  # the most sinusoids that probe the scatter


@dataclass(frozen=True)
class Balance:
    """The first harmonics of z and w in each cycle, and the steady balance between them."""

    sphere: Sphere
    omega: float
    z: Array
    w: Array

    @property
    def relative(self) -> Array:
        return self.w - 1j * self.omega * self.z

    def explain(self, force: Array) -> Array:
        """The Ca and Cd, [coefficient, cycle], whose two terms add up to a first harmonic."""
        q = self.relative[:, None]
        inertia = 1j * self.omega * self.sphere.displaced * q
        drag = 8 / (3 * pi) * self.sphere.drag * q * abs(q)
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.array(morison.coefficients(force[:, None], inertia, drag))

    def coefficients(self) -> Array:
        """Ca and Cd in each cycle, as if each were steady."""
        pressure = 1j * self.omega * self.sphere.displaced * self.w
        return self.explain(self.sphere.impedance(self.omega) * self.z - pressure)

    def change(self, factor: complex) -> Array:
        """How Ca and Cd would change if the water's velocity were `factor` times what it is."""
        other = Balance(self.sphere, self.omega, self.z, self.w * factor)
        return np.nanmean(other.coefficients() - self.coefficients(), axis=1)


def frequencies(window: Window) -> Array:
    """The angular frequencies of the spectra below; the first stands for zero."""
    lines = np.arange(window.cycles * _POINTS // 2 + 1)
    return np.maximum(lines, 1e-6) * window.omega / window.cycles


def periodic_part(harmonics: Array, window: Window) -> Array:
    """The spectrum of harmonics, over the window's whole cycles."""
    n = window.cycles
    spectrum, lines = np.zeros(n * _POINTS // 2 + 1, complex), n * np.arange(1, harmonics.size + 1)
    spectrum[lines] = harmonics * (-1.0) ** lines * (n * _POINTS / 2)
    return spectrum


def other_part(signal: Signal, fit: HarmonicFit) -> Array:
    """The spectrum of what the fit leaves, without its spikes."""
    window, n = fit.window, fit.window.cycles
    inside = signal.between(window.start, window.end).finite()
    left = inside.values - fit(inside.time)
    keep = ~spike_samples(left, 0.02 * abs(fit.harmonics[0]))
    time, left = inside.time[keep], left[keep]
    # Means over the steps of an even grid, so that no faster noise folds down.
    step = window.period / _POINTS
    edges = window.middle + (np.arange(n * _POINTS + 1) - n * _POINTS / 2 - 0.5) * step
    area = np.append(0, np.cumsum((left[1:] + left[:-1]) / 2 * np.diff(time)))
    spectrum = np.fft.rfft(np.diff(np.interp(edges, time, area)) / step)
    return np.where(np.arange(spectrum.size) < _BAND * n, spectrum, 0)


def identify(sphere: Sphere, window: Window, force: Array, z: Array, w: Array) -> list[Estimate]:
    """Ca and Cd from the spectra of the fluid force, of z and of w.

    Their uncertainty is from what the equation leaves: under the same taper times a slow sinusoid,
    it gives coefficients that would be zero but for noise and for changes from cycle to cycle.
    """
    omega, n = frequencies(window), window.cycles
    relative, rate = w - 1j * omega * z, 1j * omega * sphere.displaced
    force, inertia, q = np.fft.irfft([force - rate * w, rate * relative, relative])
    drag, cycles = sphere.drag * q * abs(q), np.arange(q.size) / _POINTS
    rise = np.clip(np.minimum(cycles, n - cycles) / max(1, n // 4), 0, 1)
    taper = np.sin(pi / 2 * rise) ** 2 if n > 1 else np.ones(q.size)
    probe = taper * np.exp(-2j * pi * cycles)
    terms = np.array([[inertia @ probe], [drag @ probe]])
    Ca, Cd = morison.coefficients(np.array([force @ probe]), *terms)
    angles = 2 * pi / n * np.outer(np.arange(1, min(n // 3, _SLOW) + 1), cycles)
    slow = sqrt(2) * np.vstack([np.cos(angles), np.sin(angles)])
    left = slow @ ((force - Ca * inertia - Cd * drag) * probe)
    zeros = morison.coefficients(left[:, None], *terms)
    dof = max(1, 0.75 * left.size)  # the taper makes neighbouring sinusoids alike
    return [
        Estimate.of(float(value), sqrt(np.mean(zero**2)) if zero.size else nan, dof)
        for value, zero in zip((Ca, Cd), zeros, strict=True)
    ]
