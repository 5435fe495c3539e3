"""Store the result of one recording, as `tanklab reduce -o` does."""

from pathlib import Path

import xarray as xr

from tanklab.files import replacing, safe_name
from tanklab.report.pictures import save_diagnostic


def save_single(result: xr.Dataset, folder: Path) -> None:
    """Write the result and its diagnostic picture, named after the recording."""
    stem = safe_name(Path(result.attrs["file"]).stem)
    with replacing(folder / f"{stem}.result.nc") as scratch:
        result.to_netcdf(scratch, engine="h5netcdf")
    save_diagnostic(result, folder / f"{stem}.result.png")
