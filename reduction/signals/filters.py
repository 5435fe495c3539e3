"""Zero-phase Butterworth filters in second-order sections, which stay exact at any rate."""

from dataclasses import replace

import numpy as np

from reduction.errors import SettingsError
from reduction.signals.signal import Signal

ORDER = 4


def filtered(signal: Signal, lowpass: float | None, highpass: float | None) -> Signal:
    """The signal filtered forwards and backwards. Gaps stay gaps, and missing samples missing."""
    if not lowpass and not highpass:
        return signal
    from scipy.signal import butter, sosfiltfilt

    rate = 1 / signal.step
    slot = np.concatenate([[0], np.cumsum(np.maximum(1, np.round(np.diff(signal.time) * rate)))])
    present = np.isfinite(signal.values)
    even = np.interp(np.arange(slot[-1] + 1), slot[present], signal.values[present])
    for kind, cutoff in (("lowpass", lowpass), ("highpass", highpass)):
        if not cutoff:
            continue
        if cutoff >= rate / 2:
            raise SettingsError(
                f"{kind}={cutoff:g} must be below half the rate of '{signal.name}', "
                f"{rate / 2:.6g} Hz"
            )
        sections = butter(ORDER, cutoff, kind, fs=rate, output="sos")
        even = sosfiltfilt(sections, even, padlen=min(even.size - 1, round(6 * rate / cutoff)))
    return replace(signal, values=np.where(present, even[slot.astype(int)], np.nan))


def filter_gain(frequency: float, lowpass: float | None, highpass: float | None) -> float:
    """The share of a sine's amplitude that `filtered` keeps, well below the Nyquist frequency."""
    low = 1 / (1 + (frequency / lowpass) ** (2 * ORDER)) if lowpass else 1.0
    high = 1 / (1 + (highpass / frequency) ** (2 * ORDER)) if highpass else 1.0
    return low * high
