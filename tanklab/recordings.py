"""The library's functions on one recording and its result."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from reduction import engine, readers
from reduction.experiments import get_kind
from reduction.flags import Flag, load_flags
from reduction.readers import Source
from reduction.readers.options import ReadOptions
from reduction.scaling import FullScale, scale_result
from tanklab.files import write_together
from tanklab.provenance import Digest, check_unchanged, digest, is_simulated, provenance
from tanklab.report.display import displayed

if TYPE_CHECKING:
    from fitting.fit import Fit


def read(source: Source, /, **options: Any) -> xr.Dataset:
    """Read a logger's file: one variable a channel, in the file's own units, on time in seconds."""
    return readers.read(source, ReadOptions.parse(options))


def reduce(kind: str, source: Source, /, **settings: Any) -> xr.Dataset:
    """Reduce a file, a Dataset or a DataFrame as one kind of test. The result is in SI.

    Always look at `flags(result)`.
    """
    result, _ = reduce_traced(kind, source, settings, Path())
    result.attrs["folder"] = str(Path.cwd())
    return displayed(result)


def reduce_traced(
    kind: str, source: Source, keys: Mapping[str, Any], folder: Path
) -> tuple[xr.Dataset, dict[str, Digest]]:
    """A result with its provenance, and the digests of its files, which are named from `folder`."""
    file = str(source) if isinstance(source, str | Path) else ""
    others = [path.as_posix() for path in get_kind(kind).settings.parse(keys).files().values()]
    digests = {name: found for name in (file, *others) if (found := digest(folder / name))}
    result = engine.reduce(kind, folder / file if file else source, keys, folder)
    check_unchanged(digests, folder)
    result.attrs |= provenance(file, digests)
    if file and is_simulated(folder / file):
        result.attrs["simulated"] = 1
    return result, digests


def flags(result: "xr.Dataset | Fit") -> list[Flag]:
    """The doubts about a result, a recording or a fit, each with a `code` and a `message`."""
    return load_flags(result.attrs) if isinstance(result, xr.Dataset) else list(result.flags)


def full_scale(
    result: xr.Dataset, /, scale: float, *, rho: float | str | None = None
) -> xr.Dataset:
    """A result or a prediction, Froude-scaled to a body `scale` times as long.

    `rho` is the density of the water at full size; without it, that is the model's.
    """
    return displayed(scale_result(result, FullScale.parse({"scale": scale, "rho": rho})))


def save_result(result: xr.Dataset, path: str | Path, /) -> None:
    """Store a result as NetCDF-4, whatever attributes have been added to it."""
    from tanklab.netcdf import dataset_bytes

    write_together({Path(path): dataset_bytes(result)})


def open_result(path: str | Path, /) -> xr.Dataset:
    """Open a stored result: a file in a campaign's runs/, or one from `save_result`."""
    from tanklab.netcdf import read_dataset

    return displayed(read_dataset(Path(path)))
