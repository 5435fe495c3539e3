"""The settings that say how to read a file."""

import codecs
from pathlib import Path
from typing import Any, Literal

from pydantic import field_validator

from reduction.keys import Keys, option, quantity, split_list
from reduction.units import size_in

_SPELLINGS = {",": "comma", ";": "semicolon", "\t": "tab", "\\t": "tab", "|": "bar", ".": "point"}
_SPELLINGS |= {" ": "blanks", "space": "blanks", "whitespace": "blanks", "dot": "point"}


class ReadOptions(Keys):
    """Each overrides something that a reader would otherwise find or guess."""

    rate: float | None = quantity("Hz", "sampling rate; replaces the file's", default=None, gt=0)
    time: str | None = option("the channel that holds time", default=None)
    time_unit: str | None = option("the unit of that channel", default=None)
    more_files: tuple[Path, ...] | None = option(
        "further files of the same run, with commas between them", default=None
    )
    sync: Literal["clock", "start"] | None = option(
        "line up `more_files` by their time of day, or by their t = 0", default=None
    )
    sheet: str | None = option("the sheet of an xlsx file", default=None)
    encoding: str | None = option("of a text file, such as `cp932` or `gbk`", default=None)
    delimiter: Literal["comma", "semicolon", "tab", "bar", "blanks"] | None = option(
        "what separates the columns", default=None
    )
    decimal: Literal["point", "comma"] | None = option("the decimal mark", default=None)
    header_line: int | None = option("the line of names, from 1; 0 for none", default=None, ge=0)
    units_line: int | None = option("the line of units; 0 for none", default=None, ge=0)
    data_line: int | None = option("the first line of numbers", default=None, ge=1)

    @field_validator("more_files", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> list[Any]:
        return split_list(value)

    @field_validator("delimiter", "decimal", mode="before")
    @classmethod
    def _in_words(cls, value: Any) -> str:
        return _SPELLINGS.get(str(value), str(value).lower())

    @field_validator("time_unit")
    @classmethod
    def _of_time(cls, value: str) -> str:
        if size_in(value, "s") is None:
            raise ValueError("it must be a unit of time, such as s or ms")
        return value

    @field_validator("encoding")
    @classmethod
    def _known(cls, value: str) -> str:
        try:
            "1".encode(value)
        except (LookupError, ValueError):
            raise ValueError("no such encoding; try utf-8, utf-16, cp932 or cp1252") from None
        return codecs.lookup(value).name
