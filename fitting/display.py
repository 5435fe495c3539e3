"""A fit in words and small tables, for a terminal, a notebook and the report."""

import math
import textwrap
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from fitting.fit import Fit

Rows = list[list[str]]
_MOST_GROUPS = 30


def heading(fit: "Fit") -> str:
    """The law and the rows that it was fitted to."""
    name = f"{fit.name}: " if fit.law.is_named or fit.name != fit.law.measured[0] else ""
    rows = f"{fit.used.sum()} {'simulated ' * fit.simulated}points"
    return f"{name}{fit.law.formula}  ({rows}{f' where {fit.where}' if fit.where else ''})"


def findings(fit: "Fit") -> Iterator[str]:
    """Sentences on the published constants, the optimum and the quality of the fit."""
    p, tested = fit.verdict.p, ", ".join(fit.verdict.tested)
    if math.isfinite(p):
        outcome = "agree with" if p >= 0.05 else "reject"
        chance = f"p = {p:.2g}" if p >= 1e-4 else "p < 0.0001"
        yield f"At the 5 % level, these rows {outcome} the published {tested} ({chance})."
    elif tested:
        yield f"These rows or groups are too few for a joint test of the published {tested}."
    if (best := fit.optimum) and math.isfinite(best.value):
        at = "".join(f"With {name} = {value:.4g}, " for name, value in best.at.items())
        yield (
            f"{at.replace(', With', ' and')}{fit.law.response} has its {best.sense} at "
            f"{best.variable} = {best.value:.4g} ({_cell(best.lo)} to {_cell(best.hi)}), where it "
            f"is {best.response:.4g} ({best.response_lo:.4g} to {best.response_hi:.4g})."
        )
    scale = "the logarithm of " * (fit.law.residuals == "log")
    yield (
        f"The residuals of {scale}{fit.law.response} have a standard deviation of "
        f"{fit.statistics['residual_sd']:.3g}; R² = {_cell(fit.statistics['r_squared'])}."
    )


def group_rows(fit: "Fit") -> Rows:
    """A heading, then the constants without each group and its errors under them."""
    if not fit.groups:
        return []
    largest = sorted(fit.groups, key=lambda group: -group.rms)[:_MOST_GROUPS]
    scale = " (log)" * (fit.law.residuals == "log")
    head = [f"without {fit.group}", *fit.groups[0].constants, "its points"]
    return [[*head, f"its mean error{scale}", f"its rms error{scale}"]] + [
        [
            g.name,
            *map(_cell, g.constants.values()),
            str(g.points),
            _cell(g.bias, 3),
            _cell(g.rms, 3),
        ]
        for g in fit.groups
        if len(fit.groups) <= _MOST_GROUPS or g in largest
    ]


def rival_rows(fit: "Fit") -> Rows:
    """A heading, then this law and its rivals; lower scores are better."""
    if len(fit.scores) < 2:
        return []
    best = min((s.aicc for s in fit.scores if math.isfinite(s.aicc)), default=math.nan)
    return [["law", "constants fitted", "AICc above the best", "cross-validated rms"]] + [
        [s.law, str(s.fitted), _cell(round(s.aicc - best, 1)), _cell(s.cv_rms, 3)]
        for s in fit.scores
    ]


def _cell(number: float | None, figures: int = 4) -> str:
    return f"{number:.{figures}g}" if number is not None and math.isfinite(number) else "-"


def _frames(fit: "Fit") -> Iterator[pd.DataFrame]:
    constants = [["", "value", "u", "95 % interval", "published"]]
    for name, c in fit.constants.items():
        interval = "held" if c.held else f"{_cell(c.lo, 5)} to {_cell(c.hi, 5)}"
        constants.append([name, _cell(c.value, 5), _cell(c.u, 2), interval, _cell(c.published)])
    for rows in filter(None, (constants, group_rows(fit), rival_rows(fit))):
        yield pd.DataFrame(rows[1:], columns=rows[0])


def as_text(fit: "Fit") -> str:
    """What Python's prompt shows."""
    tables = (frame.to_string(index=False) for frame in _frames(fit))
    prose = [" ".join([*findings(fit), *fit.notes])]
    prose += (f"! {flag.code}: {flag.message}" for flag in fit.flags)
    return "\n\n".join([heading(fit), *tables, *(textwrap.fill(text, 100) for text in prose)])


def as_html(fit: "Fit") -> str:
    """What a notebook shows. The classes keep MathJax from reading a user's dollar signs."""
    parts = [
        f"<h4>{escape(heading(fit))}</h4>",
        *(f"<p>⚠ <b>{flag.code}</b>: {escape(flag.message)}</p>" for flag in fit.flags),
        *(frame.to_html(index=False, escape=True) for frame in _frames(fit)),
        *(f"<p>{escape(' '.join(sentences))}</p>" for sentences in (findings(fit), fit.notes)),
    ]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
