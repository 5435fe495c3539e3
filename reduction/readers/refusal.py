"""One line for whatever goes wrong in a binary file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reduction.errors import ReadError


@contextmanager
def refusing(path: Path, kind: str) -> Iterator[None]:
    """Put the file's name before a ReadError, and turn a library's failure into one."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ReadError as error:
        raise ReadError(f"{path}: {error}") from None
    except MemoryError:
        cause = "its header claims far more than the file holds, or memory is short"
        raise ReadError(f"{path}: this {kind} file cannot be loaded: {cause}") from None
    except Exception as error:  # on a damaged file, parsers raise every type there is
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise ReadError(f"{path}: this {kind} file is cut or damaged ({cause})") from error


def require_bytes(path: Path, end: int, what: str = "its header") -> None:
    """Refuse a file that ends before `end`."""
    size = path.stat().st_size
    if end > size:
        raise ReadError(
            f"it is cut or damaged: {what} claims data up to byte {end:,}, and it ends at {size:,}"
        )
