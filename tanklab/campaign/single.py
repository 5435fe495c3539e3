"""Store the result of one recording, as `tanklab reduce -o` does."""

from pathlib import Path

import xarray as xr

from tanklab.files import safe_name
from tanklab.recordings import save_result

SUFFIX = ".result.nc"


def save_single(result: xr.Dataset, folder: Path) -> None:
    """Write the result and its diagnostic picture, named after the recording."""
    from tanklab.report.pictures import save_diagnostic

    stem = safe_name(Path(result.attrs["file"]).stem) + ".full-scale" * ("scale" in result.attrs)
    save_result(result, folder / f"{stem}{SUFFIX}")
    save_diagnostic(result, folder / f"{stem}.result.png")
