"""Which columns of a run log are settings, and which are labels.

A misspelt setting that passed for a label would leave a default in force, and a wrong number.
"""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from reduction.errors import SettingsError, suggest
from reduction.experiments import get_kind
from reduction.units import split_header, to_si

_OWN = ("file", "run", "kind", "exclude")
_EVERYDAY = {"model", "modes", "date", "note", "notes", "name", "test", "case", "series", "repeat"}
_SPOKEN = {"density": "rho", "viscosity": "nu", "gravity": "g", "skip": "exclude"}
_NUMBER = re.compile(r"[-+]?\.?\d[\d.,eE+-]*\s*[^\d:]{0,8}\d?")
_CLOCK = re.compile(r"\d:\d\d")


class Setting(NamedTuple):
    """`unit` is the header's; `many` says that a cell may list several values."""

    key: str
    unit: str
    many: bool


@dataclass
class Columns:
    """The headers by what they hold. `doubts` are about labels that resemble a setting."""

    own: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Setting] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def sort_columns(
    cells: Mapping[str, Sequence[str]], kinds: Collection[str], labels: Collection[str]
) -> Columns:
    """Sort the columns of a run log whose runs are of these kinds."""
    models = [get_kind(kind).settings for kind in sorted(kinds)]
    known = {key: model for model in models for key in model.known_keys()}
    columns = Columns()
    seen: dict[str, str] = {}
    for header, column in cells.items():
        name, unit = split_header(header)
        if header in labels or name in labels or _is_time_of_day(name, column):
            columns.labels.append(header)
            continue
        if name.casefold() in _OWN:
            name = name.casefold()
            columns.own[name] = header
        elif name in known:
            columns.settings[header] = _setting(header, name, unit, known[name])
        else:
            columns.labels.append(header)
            columns.doubts += _doubts(header, column, known, cells)
            continue
        if seen.setdefault(name, header) != header:
            raise SettingsError(f"the columns '{seen[name]}' and '{header}' both give {name}")
    if "file" not in columns.own:
        raise SettingsError(
            f"a run log needs a column 'file', and this has {', '.join(list(cells)[:8]) or 'none'}"
            '; to list recordings without one, give a pattern: runs = "*.csv"'
        )
    if absent := [n for n in labels if n not in {*cells, *(split_header(h)[0] for h in cells)}]:
        raise SettingsError(f"labels = names no column '{absent[0]}'; {suggest(absent[0], cells)}")
    return columns


def _is_time_of_day(name: str, column: Sequence[str]) -> bool:
    """The setting `time` names a channel, but a log's column of that name mostly says when."""
    filled = [cell for cell in column if cell]
    return name.casefold() == "time" and bool(filled) and all(map(_CLOCK.search, filled))


def _setting(header: str, key: str, unit: str, model: Any) -> Setting:
    name = next(n for n in (key, key.removesuffix("_u"), "") if n in model.model_fields or not n)
    traits = model.traits(name) if name else {"many": True}  # a role's gain, offset or delay
    if unit and "unit" in traits:
        try:
            model.to_number(name, f"1 {unit}")
        except SettingsError as error:
            raise SettingsError(f"the column '{header}': {error}") from None
    elif unit == "-" or (name and to_si(unit)[0] == 1):  # `zero [ms]` needs its unit, `[pcs]` not
        unit = ""
    return Setting(key, unit, bool(traits.get("many")))


def _doubts(
    header: str, column: Sequence[str], known: Mapping[str, Any], headers: Collection[str]
) -> list[str]:
    """Refuse a header that is a key misspelt, and remark on one that may mean a key."""
    name = split_header(header)[0]
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())
    filled = [cell for cell in column if cell]
    numeric = any(_NUMBER.fullmatch(cell) for cell in filled)
    given = {split_header(other)[0] for other in headers}
    keys = [k for k in (*known, "exclude") if k not in given and _suits(k, known, numeric, filled)]
    advice = f'rename it, or keep it as a label with labels = ["{name}"] in campaign.toml'
    if "_".join(words) in _EVERYDAY:
        return []
    if key := next((key for key in keys if _misspelt(words, key)), None):
        raise SettingsError(f"the column '{header}' is not a setting, but '{key}' is; {advice}")
    if key := next((key for key in keys if _akin(words, key, numeric)), None):
        return [f"The column '{header}' is only a label. If it means '{key}', {advice}."]
    return []


def _suits(key: str, known: Mapping[str, Any], numeric: bool, filled: Sequence[str]) -> bool:
    """Whether the cells could be values of this key: a quantity is never a word."""
    model = known.get(key)
    is_quantity = model and key in model.model_fields and "unit" in model.traits(key)
    return numeric or not is_quantity or not filled


def _misspelt(words: Sequence[str], key: str) -> bool:
    """The key in another case or spacing, with a unit run on, or with one slip of the hand."""
    typed, wanted = "".join(words), key.replace("_", "").casefold()
    if typed == wanted:
        return True
    if "".join(words[:-1]) == wanted and _is_unit(words[-1]):
        return True
    return len(wanted) > 3 and typed[:1] == wanted[0] and _one_slip(typed, wanted)


def _is_unit(word: str) -> bool:
    return word in ("m", "s", "kg", "n", "hz", "pa") or to_si(word)[0] != 1


def _one_slip(typed: str, wanted: str) -> bool:
    """One letter added, lost or changed, or two neighbours swapped."""
    pairs = enumerate(zip(typed, wanted, strict=False))
    at = next((i for i, (a, b) in pairs if a != b), min(len(typed), len(wanted)))
    a, b = typed[at:], wanted[at:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]


def _akin(words: Sequence[str], key: str, numeric: bool) -> bool:
    """The key shortened, among other words, in plain language, or spelt much like it."""
    typed = "_".join(words)
    if any(_SPOKEN.get(word) == key for word in words):
        return True
    if numeric and len(key) > 3 and f"_{key}_" in f"_{typed}_":
        return True
    if numeric and "_" not in key and any(len(w) > 2 and key.startswith(w) for w in words):
        return True
    return difflib.SequenceMatcher(None, typed, key).ratio() >= 0.8
