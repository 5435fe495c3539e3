"""The load on a balance that rings, from what it reads.

    reading = H load,    H = 1 / (1 - r^2 + 2 i zeta r),    r = f / f_n

Dividing by H would raise the noise as f^2. Tikhonov's penalty on the load's curvature stops that,
and comes to the same as a zero-phase filter, 1 / (1 + (f / cutoff)^8), which is what is applied.
"""

from math import pi

import numpy as np

from reduction.arrays import Array


def smoothing(frequency: Array, cutoff: float) -> Array:
    """The share of each frequency that the regularisation keeps."""
    return 1 / (1 + (frequency / cutoff) ** 8)


class Deconvolution:
    """Readings at even steps, [channel, sample], and each channel's balance."""

    def __init__(
        self, readings: Array, step: float, natural_frequency: Array, damping_ratio: Array
    ) -> None:
        """An infinite natural frequency stands for a rigid balance."""
        from scipy.fft import next_fast_len

        self._samples = readings.shape[1]
        self._size = next_fast_len(self._samples + self._samples // 8 + 16, real=True)
        # The transform joins the two ends, so a half cosine leads from the last back to the first.
        blend = (1 - np.cos(np.linspace(0, pi, self._size - self._samples))) / 2
        bridge = readings[:, -1:] + (readings[:, :1] - readings[:, -1:]) * blend
        self._frequency = np.fft.rfftfreq(self._size, step)
        r = self._frequency / natural_frequency[:, None]
        self._spectra = np.fft.rfft(np.hstack([readings, bridge]))
        self._spectra *= 1 - r**2 + 2j * damping_ratio[:, None] * r

    def loads(self, cutoff: float) -> Array:
        """The load on each channel, up to a frequency."""
        return self._back(self._spectra, cutoff)

    def total(self, cutoff: float) -> Array:
        """The sum of the loads."""
        return self._back(self._spectra.sum(axis=0), cutoff)

    def _back(self, spectra: Array, cutoff: float) -> Array:
        kept = spectra * smoothing(self._frequency, cutoff)
        return np.fft.irfft(kept, self._size)[..., : self._samples]
