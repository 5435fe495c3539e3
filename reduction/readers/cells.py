"""What one cell of delimited text holds: a number, a time of day, a marker or words."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from reduction.errors import ReadError
from reduction.units import is_plain

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "blanks": " "}
MARKS = {"point": ".", "comma": ","}

_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,:-].{0,11})")
_MISSING = re.compile(r"[-+]?nan|n/?a|#n/a|n\.a\.|null|none|-{1,3}|—|-?1\.#(?:qnan|ind)0*", re.I)
_OVER_RANGE = re.compile(
    r"[-+]?\s*(?:inf(?:inity)?|1\.#inf0*|(?:over|under)[ _-]?(?:range|flow|load)?|ovf|ovr|o\.?l\.?)"
    r"|burn ?out|\+{3,}|-{4,}|\*{3,}|#{3,}|オーバー?",
    re.I,
)
_DAY = r"\d{4}[-/.年]\d\d?[-/.月]\d\d?日?|\d\d?[-/. ](?:\d\d?|[A-Za-z]{3})[-/. ](?:\d{4}|\d\d)"
_DATE = re.compile(rf"'?(?:{_DAY})")
_CLOCK = re.compile(
    rf"'?(?:({_DAY}|\d+(?:日| days?))[ T_]+)?(\d+):(\d\d?)(?::(\d\d?))?(?:[.,:](\d+))?"
    r"\s*([AaPp][Mm])?\s*(?:Z|UTC|[-+]\d\d:?\d\d)?"
)
_IN_WORDS = re.compile(r"(\d+)時(\d+)分([\d.]+)秒")


class Sort(Enum):
    """The sorts of cell. A marker stands for a number that is missing or over range."""

    EMPTY = auto()
    NUMBER = auto()
    MARKER = auto()
    CLOCK = auto()
    DATE = auto()
    TEXT = auto()


VALUES = (Sort.NUMBER, Sort.MARKER, Sort.CLOCK, Sort.DATE)


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without quotes and padding."""
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t\r]+', line)]
    if '"' not in line or line.count('"') % 2 or len(line) > csv.field_size_limit():
        return [cell.strip() for cell in line.split(delimiter)]
    return [c.strip() for c in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def sort_of(cell: str) -> Sort:
    """What a cell holds, whichever the decimal mark."""
    if not cell:
        return Sort.EMPTY
    if numeral(cell):
        return Sort.NUMBER
    if is_missing(cell) or is_over_range(cell):
        return Sort.MARKER
    if clock(cell):
        return Sort.CLOCK
    return Sort.DATE if _DATE.fullmatch(cell) else Sort.TEXT


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or a word for no value."""
    return not cell or bool(_MISSING.fullmatch(cell))


def is_over_range(cell: str) -> bool:
    """Whether a cell is a logger's word for a value past its range."""
    return bool(_OVER_RANGE.fullmatch(cell))


def numeral(cell: str) -> str | None:
    """A number in plain digits with its sign first, its points and commas untouched; or None."""
    if cell.isascii() and _PLAIN.fullmatch(cell):
        return cell
    text = re.sub(r"^([-+]) +", r"\1", re.sub("^[−–]", "-", unicodedata.normalize("NFKC", cell)))
    if re.fullmatch(r"\([\d., ]+[.,]\d+\)|[\d., ]+[.,]\d+-", text):
        text = "-" + text.strip("()-")
    text = re.sub(r"(?<=\d)D(?=[-+]\d)", "E", text)
    if _PLAIN.fullmatch(text):
        return text
    if _GROUPED.fullmatch(text) and not re.fullmatch(r"[\d ]+", cell):  # '100 200' is a list
        return re.sub("[ '’]", "", text)
    return None


def with_unit(cell: str) -> tuple[str, str]:
    """'0,5 mm' -> ('0,5', 'mm'). Any other cell comes back whole, with the unit ''."""
    found = _WITH_UNIT.fullmatch(cell)
    if found and numeral(found[1]) and is_plain(found[2]):
        return found[1], found[2]
    return cell, ""


def shared_unit(cells: Iterable[str]) -> str:
    """The unit that is typed beside every number of a column, or ''."""
    units = {with_unit(cell)[1] for cell in cells if not is_missing(cell)}
    return units.pop() if len(units) == 1 else ""


def clock(cell: str) -> tuple[float, float] | None:
    """Seconds into the day (or into the hour, for mm:ss.f), and the length of that; or None."""
    found = _CLOCK.fullmatch(cell) or _CLOCK.fullmatch(_IN_WORDS.sub(r"\1:\2:\3", cell))
    if not found:
        return None
    date, first, second, third, fraction, half = found.groups()
    part = float(f"0.{fraction or 0}")
    if third is None and not date and not half:
        return 60 * int(first) + int(second) + part, 3600.0
    hours = int(first) % 12 + 12 * (half.lower() == "pm") if half else int(first)
    return 3600 * hours + 60 * int(second) + int(third or 0) + part, 86400.0


@dataclass(frozen=True)
class Marks:
    """The marks that a file is seen to use as `decimals`, and the one `between` thousands."""

    decimals: str
    between: str = ""

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str, given: str | None = None) -> "Marks":
        """What these cells prove; 1,234 proves nothing. `given` is the user's `decimal`."""
        decimals, between = set(), ""
        for text in filter(None, map(numeral, cells)):
            marks = re.findall("[.,]", text)
            if len(marks) > 1:
                between = marks[0]
            if marks and marks.count(marks[-1]) == 1 and not _EITHER.fullmatch(text):
                decimals.add(marks[-1])
        if between or given:
            mark = MARKS[given] if given else _other(between)
            return cls(mark) if not given and between in decimals else cls(mark, _other(mark))
        return cls("".join(sorted(decimals)) or ("" if delimiter == ";" else "."))

    def plain(self, cell: str) -> str | None:
        """The number as Python writes it; None if the cell holds none."""
        text = numeral(cell)
        marks: Sequence[str] = re.findall("[.,]", text or "")
        if not text or not marks:
            return text
        if len(marks) > 1:
            return text.replace(marks[0], "").replace(",", ".")
        if marks[0] not in self.decimals and _EITHER.fullmatch(text):
            whole, decimal = text.replace(marks[0], ""), text.replace(",", ".")
            if marks[0] != self.between:
                raise ReadError(f"'{cell}' could be {decimal} or {whole}")
            return whole
        if marks[0] == self.between:
            return None
        return text.replace(",", ".")


def _other(mark: str) -> str:
    return "," if mark == "." else "."
