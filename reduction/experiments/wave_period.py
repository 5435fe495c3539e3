"""Two cases that the search for a wave's period leaves open: a nominal period, and a lone wave."""

from collections.abc import Sequence

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.findings import Findings
from reduction.signals.harmonics import HarmonicFit
from reduction.signals.signal import Signal

MOST_PERIOD_ERROR = 0.003
MOST_LOSS = 0.005  # of the first harmonic


def flag_given_period(findings: Findings, gauges: Sequence[HarmonicFit]) -> None:
    """Under a wrong period the cycles slide out of phase, and their mean is too low."""
    fit = max(gauges, key=lambda gauge: abs(gauge.harmonics[0]))
    window, complete = fit.window, np.isfinite(fit.by_cycle[:, 0])
    if complete.sum() < 3:
        return
    time, phase = window.cycle_times[complete] - window.middle, fit.phase_scatter(1)[complete]
    (slope, _), covariance = np.polyfit(time, np.unwrap(phase), 1, cov=True)
    loss = 1 - abs(np.mean(np.exp(1j * slope * time)))
    matters = abs(slope) > MOST_PERIOD_ERROR * window.omega or loss > MOST_LOSS
    if matters and slope**2 > 16 * covariance[0, 0]:
        findings.flag(
            "period_mismatch",
            f"The waves have a period of {2 * np.pi / (window.omega + slope):.4g} s, which is "
            f"{abs(slope) / window.omega:.2%} from period={window.period:g} (limit "
            f"{MOST_PERIOD_ERROR:.1%}) and takes {loss:.1%} off the first harmonics (limit "
            f"{MOST_LOSS:.1%}). Leave period= out.",
        )


def lone_period(findings: Findings, gauge: Signal) -> float | None:
    """The length of a record that holds one crest and one trough, and ends as it began."""
    eta = gauge.finite().values
    if eta.size < 8 or _crossings(eta) not in (1, 2):
        return None
    before, after = eta[-3:], eta[:3]
    if abs(after[0] - before[-1]) > 2 * abs(np.diff([before, after])).max() + 0.01 * np.ptp(eta):
        return None
    period = gauge.time.size * gauge.step
    findings.flag(
        "period_assumed",
        f"The record holds a single wave, so its length, {period:.4g} s, was taken as the period. "
        "Give period=, or a wave and a half.",
    )
    return period


def require_found_period(findings: Findings, gauge: Signal) -> None:
    """Refuse a period that was sought in vain in about one wave: it would be a harmonic's."""
    unsteady = any(flag.code == "no_steady_stretch" for flag in findings.flags)
    if unsteady and _crossings(gauge.finite().values) <= 3:
        raise ReductionError(
            f"'{gauge.name}' holds about one wave, which is too little to find its period; "
            "give period="
        )


def _crossings(eta: Array) -> int:
    """How often the surface passes from well above its mean to well below it, or back."""
    eta = eta - eta.mean()
    return int(np.count_nonzero(np.diff(eta[abs(eta) > 0.3 * eta.std()] > 0)))
