"""A flag is a doubt about a result that still exists."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Flag:
    """A stable code, and a sentence with the number, the limit and what to try."""

    code: str
    message: str


def dump_flags(flags: Iterable[Flag]) -> str:
    """Flags as JSON text, each once: the form that a NetCDF attribute can hold."""
    return json.dumps([asdict(flag) for flag in dict.fromkeys(flags)], ensure_ascii=False)


def load_flags(attrs: Mapping[Any, Any]) -> list[Flag]:
    """The flags in the attributes of a recording, a channel or a result."""
    try:
        return [Flag(**entry) for entry in json.loads(attrs.get("flags", "[]"))]
    except (TypeError, ValueError):  # a user's Dataset may use the name for something else
        return []
