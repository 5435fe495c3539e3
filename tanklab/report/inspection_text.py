"""What a file holds, as text for a terminal."""

import textwrap

from tanklab.inspection import Inspection
from tanklab.report.text import columns, flags_text

_NUMBERS = ("rate", "first", "mean", "min", "max")


def inspection_text(found: Inspection, file: str) -> str:
    """The format, a row a channel, how the file was read, and the flags."""
    rows = [["channel", "unit", "samples", "rate [Hz]", *_NUMBERS[1:]]]
    for channel in found.channels:
        numbers = ["-" if channel[key] is None else f"{channel[key]:.6g}" for key in _NUMBERS]
        name, unit = (_printable(channel[key]) for key in ("name", "unit"))
        rows.append([name, unit, str(channel["samples"]), *numbers])
    notes = "\n".join(textwrap.fill(_printable(note), 100) for note in found.notes)
    blocks = [f"{file}: {found.format}", columns(rows), notes, flags_text(found.flags)]
    return "\n\n".join(block for block in blocks if block)


def _printable(text: str) -> str:
    """A file's text without the codes that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
