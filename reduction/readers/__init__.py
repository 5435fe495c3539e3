"""Files in, recordings and tables out."""

from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import xarray as xr

from reduction.errors import ReadError
from reduction.readers.assembly import ask_for_clock, assemble
from reduction.readers.binary import read_binary
from reduction.readers.contents import Contents
from reduction.readers.frames import from_dataset, from_frame
from reduction.readers.names import find_channel
from reduction.readers.options import ReadOptions

__all__ = ["Source", "find_channel", "read", "read_table", "read_text", "survey"]

Source: TypeAlias = str | Path | xr.Dataset | pd.DataFrame


def read_table(path: Path, *, text: bool = False) -> pd.DataFrame:
    """A run log or a table of results, headers as they stand. `text` keeps each cell a string."""
    try:
        if text:
            return pd.read_csv(path, dtype=str, keep_default_na=False)
        return pd.read_csv(path, comment="#")
    except OSError as error:
        raise ReadError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise ReadError(f"{path}: {error}") from None


def read_text(path: Path) -> str:
    """The text of a small file, such as campaign.toml."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise ReadError(f"{path}: {error.strerror}") from None


def survey(
    source: Source,
    options: ReadOptions,
    folder: Path | None = None,
    wanted: Collection[str] | None = None,
) -> xr.Dataset:
    """As `read`, but a file with no clock at all is no error."""
    if isinstance(source, xr.Dataset):
        files = {"": from_dataset(source)}
    elif isinstance(source, pd.DataFrame):
        files = {"": from_frame(source)}
    else:
        files = {"": _contents(Path(source), options, wanted)}
    for path in options.more_files or ():
        files[path.name] = _contents((folder or Path()) / path, options, None)
    try:
        return assemble(files, options)
    except ReadError as error:
        raise _placed(source, str(error)) from None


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
        raise _placed(source, f"no time column was found; {ask_for_clock(recording)}")
    return recording


def _placed(source: Source, message: str) -> ReadError:
    return ReadError(f"{source}: {message}" if isinstance(source, str | Path) else message)


def _contents(path: Path, options: ReadOptions, wanted: Collection[str] | None) -> Contents:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise ReadError(f"{path}: {error.strerror}") from None
    return read_binary(path, head, options) or from_frame(read_table(path))
