"""A pandas parser that lasts from one block of lines to the next.

Keeping it saves a tenth of the time that a large file takes.
"""

import io
from typing import Any

import pandas as pd


class _Feed(io.RawIOBase):
    """A stream of the pieces that it was last given."""

    def __init__(self) -> None:
        self.pieces: list[io.BytesIO] = []

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        return next(filter(None, (piece.read(size) for piece in self.pieces)), b"")


class Parser:
    """Parses blocks as `read_csv` would with these options. It serves one thread.

    Before 3.1, pandas forgets between blocks how wide a row is, and silently cuts a long first row
    short. So each block is led by a row of the right width, which is then dropped.
    """

    def __init__(self, columns: int, **options: Any) -> None:
        self.columns, self.options = columns, options
        self.feed, self.leader = _Feed(), b""
        self.reader: Any = None

    def parse(self, block: bytes, lines: int) -> pd.DataFrame:
        """A row for each line, or a ValueError. Every line must end."""
        reader, self.reader = self.reader, None  # a fault may leave it part way through a block
        if reader is None:
            self.feed = _Feed()  # a reader that is dropped may close its stream
            self.leader = block[: block.find(b"\n") + 1]
        self.feed.pieces = [io.BytesIO(self.leader), io.BytesIO(block)]
        if reader is None:
            reader = pd.read_csv(
                self.feed, header=None, iterator=True, low_memory=False, **self.options
            )
        frame: pd.DataFrame = reader.get_chunk(lines + 1)
        if frame.shape != (lines + 1, self.columns):
            raise ValueError("some lines are not rows")
        self.reader = reader
        return frame.iloc[1:]
