"""Classic NetCDF. NetCDF-4 is HDF5, and is read as that."""

from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

from reduction.errors import ReadError
from reduction.readers.attributes import add_array
from reduction.readers.contents import Contents
from reduction.readers.options import ReadOptions
from reduction.readers.series import lay_out
from reduction.readers.variables import Tree, facts_of, plain


def read(path: Path, options: ReadOptions) -> Contents:
    """Every variable, along its dimension of time."""
    with path.open("rb") as file:
        try:
            source = netcdf_file(file, mmap=True)  # mapped, so a false size allocates nothing
        except ValueError as error:
            size = path.stat().st_size
            raise ReadError(
                f"it is cut or damaged: its header does not fit its {size:,} bytes ({error})"
            ) from None
        tree = Tree("NetCDF", facts={(): facts_of(source._attributes)})
        for name, variable in source.variables.items():
            raw = np.array(variable.data, variable.data.dtype.newbyteorder("="))
            facts = facts_of(variable._attributes)
            add_array(tree, (), plain(name.encode("latin1")), raw, facts, variable.dimensions)
    return lay_out(tree, options)
