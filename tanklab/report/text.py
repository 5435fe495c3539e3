"""Results as text for a terminal."""

import json
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import get_args

import xarray as xr

from reduction.flags import Flag, load_flags
from reduction.keys import Keys
from reduction.result import budget, items, scalars
from reduction.roles import ROLE_SUFFIXES
from tanklab.report.rounding import rounded

_MOST_ITEMS = 12


def columns(rows: Sequence[Sequence[str]]) -> str:
    """Rows of cells, set in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def flags_text(flags: Iterable[Flag]) -> str:
    """Flags, a paragraph each."""
    lines = (f"! {flag.code}: {flag.message}" for flag in flags)
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)


def result_rows(result: xr.Dataset) -> list[list[str]]:
    """A heading, then name, value, uncertainty, interval, unit and meaning of each scalar."""
    values = scalars(result)
    return [["", "value", "u", "95 % interval", "unit", ""]] + [
        [name, *value_cells(values, name, attrs["units"]), attrs["long_name"]]
        for name in values
        if "long_name" in (attrs := result.variables[name].attrs)
    ]


def value_cells(values: Mapping[str, float], name: str, unit: str) -> list[str]:
    """One quantity's value, uncertainty, interval and unit."""
    spread = (values.get(f"{name}_{part}", math.nan) for part in ("u", "lo", "hi"))
    shown, u, lo, hi = rounded(values[name], *spread)
    u, interval = ("", "") if lo == hi else (u, f"{lo} to {hi}")
    return [shown or "-", u, interval, "" if unit == "1" else unit]


def result_title(result: xr.Dataset) -> str:
    """What was reduced or predicted."""
    words = [result.attrs.get(key) for key in ("kind", "model", "file")]
    return " ".join(filter(None, [*words, "(simulated)" * bool(result.attrs.get("simulated"))]))


def result_text(result: xr.Dataset) -> str:
    """The scalars, short tables of items, the budgets with stated parts, the notes and flags."""
    blocks = [result_title(result), columns(result_rows(result))]
    for dim, table in items(result).items():
        if dim != "cycle" and 1 < result.sizes.get(dim, 0) <= _MOST_ITEMS:
            cells = [
                [n, *(f"{v:.5g}" for v in c.values)] for n, c in table.items() if n[-2:] != "_u"
            ]
            blocks.append(columns([[dim, *map(str, result[dim].values)], *cells]))
    parts = [
        [name, ", ".join(f"{source} {abs(u):.2g}" for source, (u, _) in sources.items() if u)]
        for name, sources in budget(result).items()
        if any("scatter" not in source for source in sources) and len(sources) > 1
    ]
    if parts:
        blocks.append("Parts of u:\n" + columns(parts))
    blocks.append(
        "\n".join(textwrap.fill(n, 100) for n in json.loads(result.attrs.get("notes", "[]")))
    )
    blocks.append(flags_text(load_flags(result.attrs)))
    return "\n\n".join(block for block in blocks if block)


def key_rows(keys: type[Keys], without: type[Keys] = Keys) -> list[list[str]]:
    """Key, unit or choices, default and meaning of each key that `without` does not have."""
    rows = []
    for name, field in keys.model_fields.items():
        if name in without.model_fields:
            continue
        traits = keys.traits(name)
        takes = traits.get("unit") or ", ".join(
            a for a in get_args(field.annotation) if isinstance(a, str)
        )
        if "role" in traits:
            takes = f"channel{'s' * traits['many']} ({' or '.join(traits['role']) or 'any unit'})"
        elif traits.get("many"):
            takes += ", several"
        default = "required" if field.is_required() else field.default
        shown = f"{default:g}" if isinstance(default, float) else "" if default is None else default
        rows.append([name, "" if takes == "1" else takes, str(shown), field.description or ""])
    return rows


def keys_help(keys: type[Keys]) -> str:
    """The keys of a kind or a model, its own first, for --help."""
    own = list(keys.__annotations__)
    text = columns(sorted(key_rows(keys), key=lambda row: row[0] not in own))
    if any("role" in keys.traits(name) for name in keys.model_fields):
        suffixes = columns([[f"_{suffix}", about] for suffix, about in ROLE_SUFFIXES.items()])
        text += f"\n\neach channel's key takes these endings:\n{suffixes}"
    return f"{text}\n\nA bare number is SI, or write 500mm. X_u is the standard uncertainty of X."
