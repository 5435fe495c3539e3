"""Mean, period and harmonics of any periodic signal."""

import numpy as np

from reduction.channels import Channels
from reduction.experiments import Kind
from reduction.experiments.periodic import PeriodicSettings, add_harmonics, add_traces, fit_steady
from reduction.findings import Findings
from reduction.keys import role
from reduction.roles import Role
from reduction.uncertainty import Estimate


class HarmonicsSettings(PeriodicSettings):
    signal: Role = role((), "the channel to analyse")
    reference: Role | None = role(
        (), "the channel that sets the window, the period and the zero of phase", default=None
    )


def reduce(channels: Channels, settings: HarmonicsSettings) -> Findings:
    """Fit mean, drift and harmonics over the first steady stretch."""
    findings = Findings()
    signals = {name: channels.one(name) for name in ("reference", "signal") if name in channels}
    fits = dict(zip(signals, fit_steady(list(signals.values()), settings, findings), strict=True))
    fit, unit = fits["signal"], signals["signal"].unit
    findings.add_in(unit, mean=Estimate.from_repeats(fit.mean_by_cycle, serial=True).at(fit.mean))
    findings.add_in(f"{unit or 1}/s", drift=fit.drift)
    add_harmonics(findings, fit, unit, fits.get("reference"))
    amplitudes = abs(fit.by_cycle[:, 0])
    findings.add_items("cycle", time=fit.window.cycle_times, A1=amplitudes)
    spread = (np.nanmax(amplitudes) - np.nanmin(amplitudes)) / np.nanmean(amplitudes)
    if "reference" in fits and spread > 0.2:
        findings.flag(
            "no_steady_stretch",
            f"The reference is steady, but the amplitude of '{signals['signal'].name}' varies by "
            f"{spread:.0%} in its window (limit 20%). Set start= and end=.",
        )
    for name, signal in signals.items():
        add_traces(findings, name, signal, fits[name])
    return findings


KIND = Kind(HarmonicsSettings, reduce)
