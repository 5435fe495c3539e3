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
        raise ReadError(f"{path}: there is not enough memory to read it") from None
    except Exception as error:  # on a damaged file, parsers raise every type there is
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise ReadError(f"{path}: this {kind} file is cut or damaged ({cause})") from error
