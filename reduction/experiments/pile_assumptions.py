"""The assumptions behind the flow at a pile, put to the force.

Cm and Cd can match any first harmonic. The higher harmonics are left to tell where the load ends,
which acceleration acts, whether the flume is closed, and which theory holds.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from reduction.arrays import Array
from reduction.errors import ConvergenceError
from reduction.experiments.pile_fit import Samples, Terms, misfit, noise_misfit, regress
from reduction.experiments.pile_flow import NO_MISFIT, Kinematics
from reduction.experiments.pile_settings import PileSettings
from reduction.findings import Findings
from reduction.physics.linear import LinearWave
from reduction.signals.harmonics import HarmonicFit

CLEARLY_BETTER, FAR_BETTER = 0.5, 0.2  # of the misfit
BEYOND_NOISE = 2  # times the misfit that noise leaves
MATTERS = 0.01  # a change in Cm or Cd
_PEAKED = 0.2  # harmonics past the fifth over the first, beyond which no wave is linear


class Choice(NamedTuple):
    """The flow that was taken and, if it leaves a misfit, the terms of those that fit as well."""

    kinematics: Kinematics
    rivals: list[Terms]


class _Trial(NamedTuple):
    kinematics: Kinematics
    terms: Terms
    misfit: float


def other_waves(
    first: Kinematics, gauge: HarmonicFit, meter: HarmonicFit | None, settings: PileSettings
) -> Iterator[Kinematics]:
    """The flow with the other mean current, the linear one, and that which the profile suggests."""
    others, sizes = [], abs(first.profiles.mean(axis=0))
    if not isinstance(first.flow.wave, LinearWave):
        others.append((settings, not first.closed))
        if sizes[5:].sum() < _PEAKED * sizes[0]:
            others.append((settings.changed(theory="linear"), first.closed))
    if settings.theory != "auto":
        others.append((settings.changed(theory="auto"), first.closed))
    for keys, closed in others:
        with suppress(ConvergenceError):
            yield Kinematics.of(gauge, meter, keys, closed)


def choose_assumptions(
    first: Kinematics,
    others: Iterable[Kinematics],
    samples: Samples,
    rings: Array,
    settings: PileSettings,
    findings: Findings,
) -> Choice:
    """The first flow, unless another assumption explains the force on `rings` clearly better.

    An assumption that was given is kept, and flagged if the force contradicts it.
    """
    counted = replace(samples, force=samples.force[rings])

    def tried(kinematics: Kinematics) -> _Trial:
        terms = Terms.of(kinematics.flow, settings)
        return _Trial(kinematics, terms, misfit(counted, terms.only(rings)))

    if tried(first).misfit < NO_MISFIT:
        return Choice(first, [])
    trials = [tried(variant) for variant in _variants([first, *others], settings)]
    given = {k: v for k, v in first.assumptions.items() if getattr(settings, k) == v}
    chosen = _simplest(_keeping(trials, given), first)
    if (taken := chosen.kinematics).assumptions != first.assumptions:
        findings.notes.append(
            f"The force fits {_keys(taken, first)} clearly better than {_keys(first, taken)}, "
            "so that was taken."
        )
    _flag_contradiction(findings, chosen, _simplest(trials, first), samples, rings)
    if is_excused(chosen.misfit, counted, chosen.terms.only(rings), taken):
        return Choice(taken, [])
    given.pop("theory", None)  # to name a theory does not make it true of the wave
    limit = chosen.misfit / CLEARLY_BETTER
    return Choice(taken, [t.terms for t in _keeping(trials, given) if t.misfit < limit])


def is_excused(left: float, samples: Samples, terms: Terms, kinematics: Kinematics) -> bool:
    """Whether the noise, or the theory's own residual, accounts for the misfit `left`."""
    return left < max(kinematics.excused, BEYOND_NOISE * noise_misfit(samples, terms))


def _variants(bases: list[Kinematics], settings: PileSettings) -> list[Kinematics]:
    variants = {}
    for base in bases:
        wetted = {"surface", "submerged", "still", base.flow.wetted}
        if isinstance(base.flow.wave, LinearWave):
            wetted |= {"extrapolated", "constant"}
        for top, convective in product(sorted(wetted, reverse=True), (False, True)):
            variant = base.assuming(settings, wetted=top, convective=convective)
            variants[tuple(variant.assumptions.values())] = variant
    return list(variants.values())


def _keeping(trials: list[_Trial], given: dict[str, object]) -> list[_Trial]:
    return [trial for trial in trials if given.items() <= trial.kinematics.assumptions.items()]


def _simplest(trials: list[_Trial], first: Kinematics) -> _Trial:
    """Of the trials that none beats clearly, the one with the fewest assumptions changed."""
    least = min(trial.misfit for trial in trials)
    limit = max(least / CLEARLY_BETTER, min(first.excused, least / FAR_BETTER), NO_MISFIT)

    def changes(trial: _Trial) -> tuple[int, float]:
        return len(trial.kinematics.assumptions.items() - first.assumptions.items()), trial.misfit

    return min((trial for trial in trials if trial.misfit <= limit), key=changes)


def _flag_contradiction(
    findings: Findings, chosen: _Trial, best: _Trial, samples: Samples, rings: Array
) -> None:
    total, taken, better = samples.summed(rings), chosen.kinematics, best.kinematics
    kept, other = (regress(total, t.terms.summed(rings)).constants[0, :2] for t in (chosen, best))
    matters = (abs(other - kept) > MATTERS * abs(kept)).any()
    if best.misfit < CLEARLY_BETTER * chosen.misfit and matters:
        findings.flag(
            "assumption_contradicted",
            f"With {_keys(taken, better)}, Morison's form misses {chosen.misfit:.1%} of the force "
            f"in every cycle; with {_keys(better, taken)} only {best.misfit:.1%} (limit: half), "
            f"and Cm and Cd are {other[0]:.3g} and {other[1]:.3g}. Try that.",
        )


def _keys(these: Kinematics, those: Kinematics) -> str:
    differing = sorted(these.assumptions.items() - those.assumptions.items())
    return " ".join(f"{key}={str(value).lower()}" for key, value in differing)
