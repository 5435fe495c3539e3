"""Binary formats, told by their first bytes."""

import re
from importlib import import_module
from pathlib import Path

from reduction.errors import ReadError
from reduction.readers.contents import Contents
from reduction.readers.options import ReadOptions
from reduction.readers.refusal import refusing

# How the file starts, the format's name, and the module whose `read(path)` reads it.
_FORMATS: list[tuple[bytes, str, str]] = []

# How the file starts, what it is, and what to do.
_UNSUPPORTED = [
    (rb"\xd0\xcf\x11\xe0", "an old Excel (.xls) or encrypted Office file", "save it as xlsx"),
]


def read_binary(path: Path, head: bytes, options: ReadOptions) -> Contents | None:
    """What a binary file holds; None for text and for xlsx. `head` is its first 4096 bytes."""
    for start, kind, module in _FORMATS:
        if re.match(start, head, re.DOTALL):
            reader = import_module(f"reduction.readers.{module}")
            with refusing(path, kind):
                return reader.read(path)
    for start, kind, advice in _UNSUPPORTED:
        if re.match(start, head, re.DOTALL):
            raise ReadError(f"{path}: this is {kind}, which tanklab does not read; {advice}")
    return None
