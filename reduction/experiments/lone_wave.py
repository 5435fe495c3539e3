"""A record of one wave, in which no period can be sought."""

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.findings import Findings
from reduction.signals.signal import Signal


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
