"""The record of the files that a report wrote, so that no other file is ever removed."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from tanklab.files import remove_partial, write_text, write_together

RECORD = ".report-files.json"


class Written:
    """Writes a report's files into `folder`. `finish` removes the last report's leftovers."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.now: dict[str, list[str]] = {}
        try:
            record = json.loads((folder / RECORD).read_text("utf-8"))
            self.before = {name: [sha, stamp] for name, (sha, stamp) in record.items()}
        except (OSError, ValueError, TypeError, AttributeError):
            self.before = {}

    def write(self, name: str, content: bytes, stamp: str = "") -> None:
        """Write a file. `stamp` stands for all that its content depends on."""
        if name in self.before:
            self.now[name] = self.before[name]  # still ours, should it be locked
        write_together({self.folder / name: content})
        self.now[name] = [hashlib.sha256(content).hexdigest(), stamp]

    def keep(self, name: str, stamp: str) -> bytes | None:
        """The content of a file that was written under the same stamp, which then stays."""
        if name not in self.before or self.before[name][1] != stamp:
            return None
        if (content := self._untouched(name)) is not None:
            self.now[name] = self.before[name]
        return content

    def finish(self) -> None:
        """Remove what is outdated, unless someone has changed it, and save the record."""
        for name in self.before.keys() - self.now.keys():
            if self._untouched(name) is not None:
                with suppress(OSError):
                    (self.folder / name).unlink()
        for folder in {(self.folder / name).parent for name in self.now}:
            remove_partial(folder)
        write_text(self.folder / RECORD, json.dumps(self.now, indent=0))

    def _untouched(self, name: str) -> bytes | None:
        path = self.folder / name
        with suppress(OSError, ValueError):
            if path.resolve().is_relative_to(self.folder.resolve()):
                content = path.read_bytes()
                if hashlib.sha256(content).hexdigest() == self.before[name][0]:
                    return content
        return None
