"""Fits and laws as text for a terminal."""

import math
import textwrap

from fitting import display
from fitting.fit import Fit
from fitting.law import Law
from fitting.tables import registered_unit
from tanklab.report.rounding import rounded
from tanklab.report.text import columns, flags_text


def constant_rows(fit: Fit) -> list[list[str]]:
    """A heading, then each constant beside its published value."""
    rows = [["", "value", "u", "95 % interval", "published"]]
    exact = any(flag.code == "no_scatter" for flag in fit.flags)
    for name, c in fit.constants.items():
        value, u, lo, hi = rounded(c.value, math.nan if exact else c.u, c.lo, c.hi)
        interval = f"{lo or '?'} to {hi or '?'}" if lo or hi else "held" if c.held else "none"
        rows.append([name, value, u, interval, "" if c.published is None else f"{c.published:.4g}"])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def remarks(fit: Fit) -> list[str]:
    """What a report says under the constants: what was found, then what was done."""
    return [*display.findings(fit), *fit.notes]


def fit_text(fit: Fit) -> str:
    """The formula, the constants, the groups and rivals, what was found and done, and the flags."""
    tables = filter(None, (constant_rows(fit), display.group_rows(fit), display.rival_rows(fit)))
    prose = (" ".join(display.findings(fit)), " ".join(fit.notes))
    blocks = [display.heading(fit), *map(columns, tables)]
    blocks += ["\n".join(textwrap.fill(text, 100) for text in prose), flags_text(fit.flags)]
    return "\n\n".join(filter(None, blocks))


def law_facts(law: Law) -> dict[str, str]:
    """A law's formula, constants, range and source, in words."""
    constants = (
        f"{name} = {c.published:.4g}" if c.published is not None else f"{name} not published"
        for name, c in law.constants.items()
    )
    ranges = [
        f"{name} {low:g} to {high:g} {registered_unit(name)}".removesuffix(" 1").strip()
        for name, (low, high) in law.ranges.items()
    ]
    return {
        "formula": law.formula,
        "constants": ", ".join(constants),
        "range": ", ".join([*ranges, *(f"never {case}" for case in law.untested.values())]),
        "source": law.source,
        "table": f"tanklab fit {law.name} published" if law.table else "",
    }
