"""The mean of repeated runs, and the repeat that stands out."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reduction.uncertainty import Estimate, Part, student

FALSE_ALARMS = 0.01
LEAST_OFFSET = 0.02
GROSS_OFFSET, GROSS_T = 0.1, 10.0


class Outlier(NamedTuple):
    """Which repeat it is, the mean of the others, and how far from that it might have been."""

    index: int  # type: ignore[assignment]
    others: float
    limit: float


def pool(repeats: Sequence[Estimate]) -> tuple[Estimate, float]:
    """The mean of the repeats that have a value, and their standard deviation s.

    What is random shows in s, and falls as s / sqrt(n); s counts as no less than the runs' own
    scatter. Every other part of a budget, such as a gain's, is taken to be one error in all
    the runs, so the mean has as much of it as they have (GUM 5.2.2, note 1).
    """
    repeats = [repeat for repeat in repeats if math.isfinite(repeat.value)]
    if len(repeats) < 2:
        return (repeats[0] if repeats else Estimate.of(math.nan, math.nan)), math.nan
    values, count = [repeat.value for repeat in repeats], len(repeats)
    spread = float(np.std(values, ddof=1))
    parts = {"repeats": _random_part(repeats, spread)}
    shared = defaultdict(list)
    for repeat in repeats:
        for source, part in repeat.parts.items():
            if not is_random(source):
                shared[source].append(part)
    for source, each in shared.items():
        parts[source] = Part(sum(p.u for p in each) / count, min(p.dof for p in each))
    return Estimate(float(np.mean(values)), parts), spread


def _random_part(repeats: Sequence[Estimate], spread: float) -> Part:
    """The larger of s and the runs' own scatter over sqrt(n), and the wider of their intervals."""
    from scipy.special import stdtridf

    count, own = len(repeats), _scatter(repeats)
    if spread >= own:
        return Part(spread / math.sqrt(count), count - 1)
    own_dof = Estimate(0, {str(i): part for i, part in enumerate(_random_parts(repeats))}).dof
    factor = student(count - 1) * spread / own
    dof = own_dof if factor <= student(own_dof) else float(stdtridf(0.975, factor))
    return Part(own / math.sqrt(count), dof)


def outlier(repeats: Sequence[Estimate], tests: int = 1) -> Outlier | None:
    """The farthest of three or more repeats, if it is too far from the rest.

    That is by Grubbs's test, as one of `tests` that share its false alarms, and by over 2 %. Among
    three or four runs the test can reject next to nothing, so 10 % and ten standard errors also do.
    """
    from scipy.special import stdtrit

    known = {i: repeat for i, repeat in enumerate(repeats) if math.isfinite(repeat.value)}
    if (count := len(known)) < 3:
        return None
    middle = np.mean([repeat.value for repeat in known.values()])
    suspect = known.pop(index := max(known, key=lambda i: abs(known[i].value - middle)))
    rest = [repeat.value for repeat in known.values()]
    mean, spread = float(np.mean(rest)), float(np.std(rest, ddof=1))
    error = max(spread, _scatter(list(known.values()))) * math.sqrt(count / (count - 1))
    critical = float(stdtrit(count - 2, 1 - FALSE_ALARMS / (2 * count * tests)))
    limit = min(
        max(critical * error, LEAST_OFFSET * abs(mean)),
        max(GROSS_T * error, GROSS_OFFSET * abs(mean)),
    )
    return Outlier(index, mean, limit) if abs(suspect.value - mean) > limit else None


def is_random(source: str) -> bool:
    """Whether a part of a budget is drawn afresh in each run."""
    return "scatter" in source or "noise" in source or source == "repeats"


def _random_parts(repeats: Sequence[Estimate]) -> list[Part]:
    parts = (p for r in repeats for source, p in r.parts.items() if is_random(source))
    return [part for part in parts if math.isfinite(part.u)]


def _scatter(repeats: Sequence[Estimate]) -> float:
    """The r.m.s. over the runs of the random parts of their budgets, where those are known."""
    return math.sqrt(sum(part.u**2 for part in _random_parts(repeats)) / len(repeats))
