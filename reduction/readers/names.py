"""The names of channels: which ones mean time, and which one a user means."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from reduction.errors import ReadError, suggest
from reduction.units import plain_size, split_header

_TIME = (
    r"(?:(?:elapsed|rel\.?|relative|abs\.?|absolute|test|run|sample|total|date)[ _/-]?)?"
    r"(?:time(?:[ _]?stamps?)?|times|elapsed)|zeit|temps|tiempo|tempo|tid|tijd|aika|czas|время"
    r"|(?:経過|計測|測定|相対)?(?:時間|時刻)|日時|时间|시간|x_value"
)
_TIME_NAME = re.compile(rf"(?:({_TIME})|t)(?:[ _]?\d+)?(?:(?:[ _]in)?[ _/,]+(\w+))?")
_COUNTER = re.compile(
    r"|unnamed: \d+|index|idx|no\.?|nr\.?|#|n|row|(?:sample|frame|scan)s?(?:[ _]?(?:no\.?|#))?|番号"
)


def folded(name: str) -> str:
    """A name without what people do not notice: case, stray blanks and the width of letters."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def time_rank(name: str, unit: str) -> int:
    """How surely a channel is time: 2 by its name, 1 if its values must confirm it, or 0."""
    found = _TIME_NAME.fullmatch(folded(name).rpartition(".")[2] or folded(name))
    found = found or _TIME_NAME.fullmatch(folded(name))
    if found and found[1] and (not found[2] or unit_in_name(name)):
        return 2
    if unit:
        return int(plain_size(unit, "s") is not None)
    return int(bool(found and not found[2]) or bool(unit_in_name(name)))


def is_further_time(name: str, unit: str) -> bool:
    """Whether a name such as `t2` or `Time_z [s]` may be that of a second time channel."""
    return bool(
        time_rank(name, unit) and re.match(r"(t|time|zeit)[ _\d]|.*[ _]time$", folded(name))
    )


def unit_in_name(name: str) -> str:
    """The unit of time in a name such as `time_ms`, `t/s` or `Seconds`; else ''."""
    found = _TIME_NAME.fullmatch(folded(name))
    unit = found[2] if found else folded(name)
    return unit if unit and unit not in ("h", "d", "min") and plain_size(unit, "s") else ""


def is_counter(name: str) -> bool:
    """Whether a name, or the lack of one, is that of a column that numbers the rows."""
    return bool(_COUNTER.fullmatch(folded(name)))


def distinct(names: Sequence[str], groups: Sequence[str]) -> list[str]:
    """The first of a name keeps it. Later ones become `group/name`, or else `name_2` and so on."""
    first_group: dict[str, str] = {}
    taken, given = set(names), []
    for name, group in zip(names, groups, strict=True):
        new = name
        if name in first_group:
            new, count = f"{group}/{name}" if group and group != first_group[name] else name, 1
            while new in taken:
                count += 1
                new = f"{name}_{count}"
            taken.add(new)
        first_group.setdefault(name, group)
        given.append(new)
    return given


def matches(name: str, known: Iterable[str]) -> list[str]:
    """The names that `name` could mean, by the strictest comparison that finds any."""
    known = list(known)
    if name in known:
        return [name]
    for typed in (folded(name), folded(split_header(name)[0])):
        if found := [other for other in known if folded(other) == typed]:
            return found
        if found := [o for o in known if folded(o).replace(" ", "") == typed.replace(" ", "")]:
            return found
    return []


def find_channel(recording: Mapping[Any, Any], name: str) -> str:
    """The name under which a recording holds the channel that the user calls `name`."""
    known = [str(key) for key in recording]
    found = matches(name, known)
    if not found:
        groups = {k: getattr(recording[k], "attrs", {}).get("group") for k in recording}
        paths = {f"{group}/{key}": str(key) for key, group in groups.items() if group}
        found = [paths[path] for path in matches(name, paths)]
    if len(found) > 1:
        raise ReadError(f"'{name}' could be {' or '.join(map(repr, found))}; spell it exactly")
    if not found:
        raise ReadError(f"no channel '{name}'; {suggest(name, known)}")
    return found[0]
