"""Carry the stated uncertainties of the settings into every estimate.

The whole computation is repeated with one input moved up and down by its standard uncertainty, and
half the difference is that input's part (GUM 5.1.3, note 2). So no kind of test needs derivatives
of its own, and none can forget a path by which a setting acts.
"""

import math
from collections.abc import Callable

from reduction.errors import TanklabError
from reduction.findings import Findings, plain
from reduction.uncertainty import Estimate, Part


def add_source(findings: Findings, source: str, moved: Callable[[int], Findings]) -> None:
    """Add one source to each budget. `moved(sign)` repeats the work at +1 or -1 uncertainty."""
    sides = {}
    for sign in (1, -1):
        try:
            sides[sign] = moved(sign).values()
        except TanklabError:  # the input is at a bound, so the other side has to do
            continue
    unknown = []
    for key, estimate in findings.values().items():
        if not isinstance(estimate, Estimate) or not math.isfinite(estimate.value):
            continue
        steps = [
            s * (plain(side[key]) - estimate.value) for s, side in sides.items() if key in side
        ]
        if key[-1].startswith("phase"):
            steps = [math.remainder(step, math.tau) for step in steps if math.isfinite(step)]
        steps = [step for step in steps if math.isfinite(step)]
        if not steps:
            unknown.append(key[0])
        elif abs(u := sum(steps) / len(steps)) > 1e-9 * abs(estimate.value):
            estimate.parts[source] = Part(u)
    if unknown:
        findings.flag(
            "budget_incomplete",
            f"Moving {source} by its uncertainty gives no value for "
            f"{', '.join(dict.fromkeys(unknown))}, so their error bars leave it out. "
            f"Check {source}_u.",
        )
