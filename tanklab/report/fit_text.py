"""A fit as text for a terminal."""

from fitting.fit import Fit
from tanklab.report.rounding import rounded
from tanklab.report.text import columns, flags_text


def constant_rows(fit: Fit) -> list[list[str]]:
    """A heading, then each constant beside its published value."""
    rows = [["", "value", "u", "95 % interval", "published"]]
    for name, c in fit.constants.items():
        value, u, lo, hi = rounded(c.value, c.u, c.lo, c.hi)
        published = "" if c.published is None else f"{c.published:.4g}"
        rows.append([name, value, u, f"{lo} to {hi}" if lo else "held", published])
    return rows


def fit_text(fit: Fit) -> str:
    """The formula, the constants and the flags."""
    head = f"{fit.law.name}: {fit.law.formula}  ({fit.used.sum()} points)"
    return "\n".join(filter(None, [head, columns(constant_rows(fit)), flags_text(fit.flags)]))
