"""Files in, recordings and tables out."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

import pandas as pd
import xarray as xr

from reduction.errors import ReadError
from reduction.readers.assembly import ask_for_clock, assemble
from reduction.readers.binary import read_binary
from reduction.readers.contents import Contents
from reduction.readers.decoding import decoded
from reduction.readers.frames import from_dataset, from_frame
from reduction.readers.limits import MAX_FILE_BYTES
from reduction.readers.names import find_channel
from reduction.readers.options import ReadOptions
from reduction.readers.sheets import sheet_recording, sheet_table
from reduction.readers.tables import split_table, to_frame
from reduction.readers.text import read_delimited

__all__ = ["Source", "find_channel", "read", "read_table", "read_text", "survey"]

Source: TypeAlias = str | Path | xr.Dataset | pd.DataFrame

_ZIP = b"PK\x03\x04"
_MAX_TABLE_BYTES = 200 * 10**6
_LAYOUT = ("sheet", "encoding", "delimiter", "decimal", "header_line", "units_line", "data_line")


def read(
    source: Source,
    options: ReadOptions,
    folder: Path | None = None,
    wanted: Collection[str] | None = None,
) -> xr.Dataset:
    """A recording: one variable a channel, with `units`, on a coordinate of time in seconds.

    Relative paths in `options` start from `folder`. Channels that are not `wanted` may be left out.
    """
    recording = survey(source, options, folder, wanted)
    if not recording.coords:
        everything = survey(source, options, folder) if wanted else recording
        with _naming(source):
            raise ReadError(f"no time column was found; {ask_for_clock(everything)}")
    return recording


def survey(
    source: Source,
    options: ReadOptions,
    folder: Path | None = None,
    wanted: Collection[str] | None = None,
) -> xr.Dataset:
    """As `read`, but a file with no clock at all is no error."""
    if isinstance(source, xr.Dataset):
        files = [("", from_dataset(source))]
    elif isinstance(source, pd.DataFrame):
        files = [("", from_frame(source))]
    elif isinstance(source, str | Path):
        files = [("", _contents(Path(source), options, None if options.more_files else wanted))]
    else:
        raise ReadError(f"give a path, a Dataset or a DataFrame, not a {type(source).__name__}")
    for path in options.more_files or ():
        files.append((path.name, _further((folder or Path()) / path, options)))
    with _naming(source):
        return assemble(files, options)


def read_table(path: Path, *, text: bool = False, sheet: str | None = None) -> pd.DataFrame:
    """A run log or a table of results, with headers as `name [unit]` and numbers as floats.

    `text` keeps each cell a string, in which a number has a decimal point.
    """
    if _head(path, _MAX_TABLE_BYTES).startswith(_ZIP):
        return sheet_table(path, sheet, text)
    content = read_text(path)
    with _naming(path):
        return to_frame(*split_table(content), text)


def read_text(path: Path) -> str:
    """The text of a small file, such as campaign.toml, in whichever encoding it was saved."""
    with _opened(path, _MAX_TABLE_BYTES) as file:
        return decoded(file.read())


@contextmanager
def _naming(source: Source) -> Iterator[None]:
    """Put a file's name before whatever goes wrong."""
    name = f"{source}: " if isinstance(source, str | Path) else ""
    try:
        yield
    except ReadError as error:
        raise ReadError(f"{name}{error}") from None
    except OSError as error:
        raise ReadError(f"{name}{error.strerror or error}") from None
    except MemoryError:
        raise ReadError(f"{name}there is not enough memory to read it") from None


@contextmanager
def _opened(path: Path, limit: int = MAX_FILE_BYTES) -> Iterator[BinaryIO]:
    with _naming(path):
        if (size := path.stat().st_size) > limit:
            raise ReadError(f"it is {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB")
        if not path.is_file():
            raise ReadError(f"it is {'a folder' if path.is_dir() else 'not a regular file'}")
        with path.open("rb") as file:
            yield file


def _head(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    with _opened(path, limit) as file:
        return file.read(4096)


def _contents(path: Path, options: ReadOptions, wanted: Collection[str] | None) -> Contents:
    head = _head(path)
    if contents := read_binary(path, head, options):
        return contents
    if not head.startswith(_ZIP):
        with _opened(path) as file:
            return read_delimited(file, options, wanted)
    return sheet_recording(path, options, wanted)


def _further(path: Path, options: ReadOptions) -> Contents:
    """Another logger's file, to which the settings of layout apply only if it needs them."""
    try:
        return _contents(path, options.model_copy(update=dict.fromkeys(_LAYOUT)), None)
    except ReadError:
        return _contents(path, options, None)
