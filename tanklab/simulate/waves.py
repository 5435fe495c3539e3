"""A virtual wave flume with a beach and a row of gauges.

Its waves are exact solutions by conformal mapping, a method that has nothing in common with the
stream functions of the reduction. The beach's reflection is invented.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, pi, sqrt, tanh
from pathlib import Path

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.simulate.rig import correlated_noise, ramp, write_campaign, write_recording

G = 9.80665
DEPTH, POSITIONS = 0.47, (0.0, 0.25, 0.7)


@dataclass(frozen=True)
class ExactWave:
    """A steady wave without current; `amplitudes` are those of cos(j (w t - k x))."""

    period: float
    wavelength: float
    crest: float
    u_crest: float
    amplitudes: Array

    def elevation(self, x: float, time: Array) -> Array:
        turn = np.exp(2j * pi * (time / self.period - x / self.wavelength))
        return np.polyval([*self.amplitudes[::-1], 0], turn).real


def exact_wave(height: float, depth: float, period: float, points: int = 512) -> ExactWave:
    """Babenko's equation by fixed-point iteration; waves near the highest need more `points`.

    y is the surface above the trough, at even steps of s along the top of the strip, of depth D,
    onto which the water is mapped. With C the operator k coth(k D), and m the mean of y,

        a C y - (1 - m / D) y = y C y + C (y^2) / 2 + constant,    dx/ds = 1 + C y - m / D
    """
    half, modes = points // 2, np.arange(1, points // 2 + 1)
    y, D = height / 2 * (1 + np.cos(2 * pi * np.arange(points) / points)), depth
    length = G * period**2 / (2 * pi) * sqrt(tanh(4 * pi**2 * depth / (G * period**2)))
    for _ in range(5000):
        k = 2 * pi / length * modes
        C, m = np.append(1 / D, k / np.tanh(k * D)), y.mean()
        Cy, Cyy = np.fft.irfft(C * np.fft.rfft([y, y * y]))
        right, dx = y * Cy + Cyy / 2, 1 + Cy - m / D
        a = (right[0] - right[half] + (1 - m / D) * height) / (Cy[0] - Cy[half])
        new = np.fft.irfft(np.append(0, np.fft.rfft(right)[1:] / (a * C[1:] - 1 + m / D)))
        new = height * (new - new[half]) / (new[0] - new[half])
        speed2 = 2 * G * (a / 2 - y)
        dy = np.fft.irfft(np.append(0, 1j * k) * np.fft.rfft(y))
        celerity = sqrt(np.mean(speed2 * (dx**2 + dy**2)))
        change = abs(new - y).max() / height + abs(celerity * period / length - 1)
        if change < 1e-10:
            break
        y, D = new, depth - np.mean((y - m) * dx)
        length = (length + celerity * period) / 2
    else:
        raise ValueError(f"no steady wave of height {height:g} m was found")
    eta = y - np.mean(y * dx)
    x = np.arange(points) * length / points
    x += np.fft.irfft(np.append(0, np.fft.rfft(dx)[1:] / (1j * k)))
    amplitudes = 2 * np.cos(np.outer(k[: min(points // 8, 200)], x)) @ (eta * dx) / points
    return ExactWave(period, length, eta[0], celerity * (1 - 1 / dx[0]), amplitudes)


def flume_run(
    rng: np.random.Generator,
    wave: ExactWave,
    depth: float,
    positions: Sequence[float] = (0.0,),
    reflection: float = 0.0,
    *,
    rate: float = 100.0,
    cycles: float = 14,
    noise: float = 1e-4,
) -> pd.DataFrame:
    """Gauges WG1, WG2, ... with rest, ramps, offsets, drift, hum, spikes and `noise` in metres.

    The reflection is a linear wave, which arrives a few periods after the incident one.
    """
    T, omega, k = wave.period, 2 * pi / wave.period, 2 * pi / wave.wavelength
    for _ in range(50):
        k = sqrt(k * omega**2 / (G * tanh(k * depth)))
    rest, rise, later = rng.uniform(1, 2) * T, rng.uniform(2, 3) * T, rng.uniform(1, 2) * T
    time = np.arange(0, 2 * (rest + rise + later) + cycles * T, 1 / rate)
    shift, phase = rng.uniform(0, T), rng.uniform(0, 2 * pi)
    frame = {"time [s]": time}
    for number, x in enumerate(positions, 1):
        travel = 1.5 * (x - positions[0]) * T / wave.wavelength
        eta = ramp(time - travel, rest, rise, later + cycles * T) * wave.elevation(x, time + shift)
        back = reflection * wave.amplitudes[0] * np.cos(omega * time + k * x + phase)
        eta += ramp(time + travel, rest + later, rise, later + cycles * T) * back
        faults = rng.standard_normal(time.size) + 0.5 * correlated_noise(rng, time, 0.2)
        faults += rng.uniform(-50, 50) + rng.uniform(-3, 3) * time / time[-1]
        faults += np.sin(2 * pi * rng.normal(50, 0.03) * time + rng.uniform(0, 2 * pi))
        faults[rng.choice(time.size, 2)] += rng.choice([-200, 200], 2)
        frame[f"WG{number} [mm]"] = 1e3 * (eta + noise * faults)
    return pd.DataFrame(frame)


def write_wave_flume(folder: Path) -> None:
    """Five periods at two heights, on a beach that reflects the longer waves more."""
    rng, runs = np.random.default_rng(4), []
    for period in (0.9, 1.14, 1.5, 1.9, 2.26):
        for height in (0.05, 0.12):
            wave, reflection = exact_wave(height, DEPTH, period), 0.015 * exp(0.75 * period)
            file = f"H{1e3 * height:03.0f}_T{period:.2f}.csv"
            write_recording(folder / file, flume_run(rng, wave, DEPTH, POSITIONS, reflection))
            runs.append({"file": file, "series": f"H = {1e3 * height:.0f} mm"})
    settings = {"elevation": "WG1,WG2,WG3", "positions": list(POSITIONS), "depth": DEPTH}
    write_campaign(folder, "Waves in a flume", "waves", settings, runs)


DEMOS = {"wave-flume": write_wave_flume}
