"""What the kinds of test with a steady oscillation share."""

from collections.abc import Sequence

import numpy as np

from reduction.errors import ReductionError
from reduction.findings import Findings
from reduction.keys import option, quantity
from reduction.registry.common import MOST_HARMONICS
from reduction.settings import Settings
from reduction.signals.align import overlap
from reduction.signals.filters import filter_gain
from reduction.signals.harmonics import HarmonicFit, fit_harmonics, resolved_harmonics
from reduction.signals.quality import clipping_flags
from reduction.signals.signal import Signal, thin
from reduction.signals.steady import find_window
from reduction.signals.window_flags import cycle_flags, given_period_flags
from reduction.uncertainty import Estimate

REPORTED_HARMONICS = 5


class PeriodicSettings(Settings):
    """`start` and `end` together fix the window; one alone fixes that end."""

    period: float | None = quantity("s", "period; found if not given", default=None, gt=0)
    harmonics: int = option("number of harmonics to fit", default=5, ge=1, le=MOST_HARMONICS)


def fit_steady(
    signals: Sequence[Signal],
    settings: PeriodicSettings,
    findings: Findings,
    *,
    together: bool = False,
) -> list[HarmonicFit]:
    """Fit each signal, on its own sample times, in the window and period of the first.

    With `together`, the window is instead the first in which all of them are steady.
    Adds `period`, `cycles`, `window_start`, `window_end`, `spikes` and their flags to `findings`.
    """
    lead = _strongest(signals) if together else 0
    others = [s for s in signals if together and s is not signals[lead]]
    leader = signals[lead].between(*overlap(signals))
    window, flags = find_window(leader, settings.period, settings.start, settings.end, others)
    step = max(signal.step for signal in signals)
    count = min(settings.harmonics, resolved_harmonics(window.period, step))
    if count < 1:
        raise ReductionError(f"{1 / step:.4g} Hz is too slow for a period of {window.period:.4g} s")
    fits = [fit_harmonics(signal, window, count) for signal in signals]
    complete = np.all([np.isfinite(fit.by_cycle[:, 0]) for fit in fits], axis=0)
    if not complete.any():
        raise ReductionError("every cycle of the window lacks over a quarter of its samples")
    findings.add(
        period=Estimate(window.period) if settings.period else fits[lead].period(),
        cycles=int(complete.sum()),
        window_start=window.start,
        window_end=window.end,
        spikes=sum(fit.spikes for fit in fits),
    )
    findings.flags += flags + cycle_flags(int(complete.sum()))
    if settings.period:
        findings.flags += given_period_flags(leader.name, fits[lead])
    for signal, fit in zip(signals, fits, strict=True):
        inside = signal.between(window.start, window.end)
        findings.flags += clipping_flags(inside)
        if fit.spikes > max(5, 0.005 * inside.time.size):
            findings.flag(
                "many_spikes",
                f"{fit.spikes} spikes were rejected from '{signal.name}', over 0.5% of its "
                "samples. Check the cabling, and that they are not real.",
            )
    _flag_bandwidth(findings, settings, window.period, count, step)
    return fits


def _strongest(signals: Sequence[Signal]) -> int:
    """The index of the largest signal in the first one's unit, which is at no node."""
    return int(np.argmax([np.nanstd(s.values) * (s.unit == signals[0].unit) for s in signals]))


def _flag_bandwidth(
    findings: Findings, settings: PeriodicSettings, period: float, count: int, step: float
) -> None:
    if count < settings.harmonics:
        findings.flag(
            "undersampled",
            f"{period / step:.1f} samples a cycle resolve only {count} of {settings.harmonics} "
            "harmonics, and higher ones may alias onto them. Sample faster, or lower harmonics=.",
        )
    gains = [
        filter_gain(j / period, settings.lowpass, settings.highpass) for j in range(1, count + 1)
    ]
    if cut := [j for j, gain in enumerate(gains, 1) if gain < 0.995]:
        findings.flag(
            "filter_bias",
            f"The filter keeps {gains[cut[0] - 1]:.1%} of harmonic {cut[0]} (limit 99.5%), and "
            f"lowers harmonic(s) {', '.join(map(str, cut))}. The fit needs no filter: move or "
            "drop lowpass= and highpass=.",
        )


def add_traces(findings: Findings, name: str, signal: Signal, fit: HarmonicFit) -> None:
    """Add `{name}_measured` over the record and `{name}_fitted` in the window, on `{name}_time`."""
    shown = signal.take(thin(signal.values))
    inside = (shown.time >= fit.window.start) & (shown.time <= fit.window.end)
    dim = f"{name}_time"
    findings.add_trace(dim, dim, shown.time, "s")
    findings.add_trace(f"{name}_measured", dim, shown.values, signal.unit)
    findings.add_trace(
        f"{name}_fitted", dim, np.where(inside, fit(shown.time), np.nan), signal.unit
    )


def add_harmonics(
    findings: Findings, fit: HarmonicFit, unit: str, reference: HarmonicFit | None = None
) -> None:
    """Add `A1`.., `phase1`.. for A_j cos(j w t + phase_j).

    t counts from a crest of the reference's fundamental, or else from the record's time zero.
    """
    window = fit.window
    origin = np.angle(reference.harmonics[0]) if reference else window.omega * window.middle
    wander = reference.phase_scatter(1) if reference else 0.0
    period = findings.scalars["period"]
    for j in range(1, max(REPORTED_HARMONICS, fit.harmonics.size) + 1):
        amplitude, phase = Estimate.of(np.nan, np.nan), Estimate.of(np.nan, np.nan)
        if j <= fit.harmonics.size:
            c, amplitude = fit.harmonics[j - 1], fit.amplitude(j)
            across = (fit.by_cycle[:, j - 1] * np.exp(-1j * j * wander) / c).imag
            phase = Estimate.from_repeats(across, serial=True)
            phase.value = float(np.angle(c * np.exp(-1j * j * origin)))
            if not reference and isinstance(period, Estimate) and period.parts:
                lever = period.scaled(j * origin / window.period)
                phase.parts["period_scatter"] = lever.parts["scatter"]
        findings.add_in(unit, **{f"A{j}": amplitude})
        findings.add(**{f"phase{j}": phase})
