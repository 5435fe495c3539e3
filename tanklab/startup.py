"""A quick start for the processes that tanklab has to itself: the command line and its workers."""

import gc
import sys


def load_quickly() -> None:
    """Import the reduction in half of the time that it would otherwise take.

    xarray's first Dataset imports dask and pint, where they are installed, only to learn their
    array types, which no recording has. So it is made while those two are out of sight.
    """
    if "xarray" in sys.modules:
        return
    hidden = [name for name in ("dask", "pint") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    gc.disable()
    try:
        import xarray as xr

        import reduction.engine  # noqa: F401

        xr.Dataset(coords={"time": [0.0]})
    finally:
        for name in hidden:
            del sys.modules[name]
        gc.freeze()
        gc.set_threshold(20_000)  # at the usual 700, a tenth of the time goes on collections
        gc.enable()
