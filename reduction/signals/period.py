"""The period of a signal: candidates from its spectrum, refined by least squares."""

from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.signals.harmonics import design, resolved_harmonics
from reduction.signals.quality import spike_samples
from reduction.signals.signal import Signal

SAMPLES_A_CYCLE = 48


def evened(signal: Signal) -> tuple[Array, Array]:
    """A copy to search in: evenly sampled, with spikes and gaps bridged. No result rests on it."""
    present = signal.finite()
    good = ~spike_samples(present.values)
    count = min(round((signal.time[-1] - signal.time[0]) / signal.step) + 1, 4 * signal.time.size)
    time = np.linspace(signal.time[0], signal.time[-1], count)
    return time, np.interp(time, present.time[good], present.values[good])


def coarse(time: Array, values: Array, period: float) -> tuple[Array, Array]:
    """Means over blocks of even samples, leaving about SAMPLES_A_CYCLE to a cycle."""
    width = max(1, int(period / (time[1] - time[0]) / SAMPLES_A_CYCLE))
    used = time.size // width * width
    return time[:used].reshape(-1, width).mean(1), values[:used].reshape(-1, width).mean(1)


def spectrum(time: Array, values: Array) -> tuple[Array, Array]:
    """Frequencies and amplitudes of even samples, less their trend and what repeats under twice."""
    tau = time - time.mean()
    level = values - values.mean() - tau * (tau @ values) / (tau @ tau)
    size = 1 << int(np.ceil(np.log2((4 if time.size < 4096 else 1.25) * time.size)))
    frequency = np.fft.rfftfreq(size, time[1] - time[0])
    amplitude = abs(np.fft.rfft(level, size)) * 2 / time.size
    return frequency, np.where(frequency * (time[-1] - time[0]) > 1.5, amplitude, 0.0)


def candidate_periods(time: Array, values: Array, most: int = 4) -> list[float]:
    """The periods of the highest separate peaks of the spectrum, the highest first."""
    frequency, amplitude = spectrum(time, values)
    least = 0.03 * amplitude.max()
    periods: list[float] = []
    while len(periods) < most and amplitude.max() > least:
        peak = frequency[amplitude.argmax()]
        periods.append(1 / peak)
        amplitude[abs(frequency - peak) < max(0.15 * peak, 2 / (time[-1] - time[0]))] = 0
    return periods


def refine_period(time: Array, values: Array, period: float) -> float:
    """The period near `period` with which mean, drift and harmonics fit even samples best."""
    time, values = coarse(time, values, period)
    count = max(1, min(9, resolved_harmonics(period, time[1] - time[0])))
    tau, omega = time - time.mean(), 2 * pi / period
    for harmonics in (1, count):  # alone, the fundamental has the wider basin
        orders = np.arange(1, harmonics + 1)
        for _ in range(12):
            rows = design(tau, omega, harmonics)
            x = _regress(rows, values)
            slope = tau * ((orders * x[3::2]) @ rows[2::2] - (orders * x[2::2]) @ rows[3::2])
            change = _regress(np.vstack([rows, slope]), values)[-1]
            omega += float(np.clip(change, -0.5 / tau[-1], 0.5 / tau[-1]))
            if abs(change) * tau[-1] < 1e-4:
                break
    return 2 * pi / omega if 0.7 < omega * period / (2 * pi) < 1.4 else period


def _regress(rows: Array, values: Array) -> Array:
    gram = rows @ rows.T
    scale = np.sqrt(np.diag(gram)) + 1e-300
    return np.linalg.lstsq(gram / np.outer(scale, scale), rows @ values / scale)[0] / scale
