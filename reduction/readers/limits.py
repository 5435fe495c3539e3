"""The limits of reading. Past them a file is refused before its data are loaded."""

from reduction.errors import ReadError

MAX_FILE_BYTES = 4 * 10**9
MAX_CHANNELS = 10_000
# A file may unpack to MAX_EXPANSION times its size: any to FREE_BYTES, none past MAX_BYTES.
MAX_EXPANSION = 100
FREE_BYTES = 128 * 10**6
MAX_BYTES = 16 * 10**9
# A library has stalled if one call takes this much processor time, or all of them CALLS times that.
STALL_SECONDS = 3.0
STALL_SECONDS_PER_MB = 0.5
STALL_CALLS = 10


def check_channels(count: int) -> None:
    """Refuse more channels than the limit."""
    if count > MAX_CHANNELS:
        raise ReadError(f"it has {count:,} channels or more, and the limit is {MAX_CHANNELS:,}")


class Allowance:
    """What one file may unpack to. A reader claims the bytes before it loads them."""

    def __init__(self, file_bytes: int) -> None:
        self.limit = min(max(MAX_EXPANSION * file_bytes, FREE_BYTES), MAX_BYTES)
        self.claimed = 0

    def claim(self, size: int, what: str) -> None:
        """Count `size` bytes for `what`, and refuse the file if they pass the limit."""
        self.claimed += size
        if self.claimed > self.limit:
            raise ReadError(
                f"{what} would expand the file to {self.claimed / 1e6:,.0f} MB, and the limit at "
                f"its size is {self.limit / 1e6:,.0f} MB; if it is sound, save it uncompressed"
            )
