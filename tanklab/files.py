"""Write files so that each appears whole or not at all."""

import hashlib
import os
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from reduction.errors import OutputError

PARTIAL_SUFFIX = ".tanklab-partial"
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write `path` into one clear line."""
    try:
        yield
    except PermissionError:
        raise OutputError(
            f"{path} cannot be written; if it is open in Excel or another program, close it, "
            "and otherwise check the folder's permissions"
        ) from None
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror or error}") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch path to write, which takes the place of `path` if the block succeeds."""
    scratch = path.with_name(f".{secrets.token_hex(6)}{PARTIAL_SUFFIX}")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            os.replace(scratch, path)  # noqa: PTH105
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Write a whole text file."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write several files, none of which is replaced until the disk has taken them all.

    They then take their places in the order given. A file that would not change is left alone.
    """
    with ExitStack() as stack:
        for path, content in reversed(list(contents.items())):
            if not _holds(path, content):
                stack.enter_context(replacing(path)).write_bytes(content)


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def remove_partial(folder: Path) -> None:
    """Remove the scratch files that a killed process left in a folder."""
    for path in folder.glob(f".*{PARTIAL_SUFFIX}"):
        with suppress(OSError):
            path.unlink()


def safe_name(text: str) -> str:
    """A file name for any text: the text itself if it is plain, else what is plain plus a hash."""
    plain = re.sub(r"[^\w.+-]", "_", text).strip(".")[:60]
    if plain == text and plain and not _RESERVED.match(plain):
        return plain
    return (
        f"{plain.replace('.', '_')}-{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:8]}"
    )
