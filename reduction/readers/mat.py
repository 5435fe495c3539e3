"""MATLAB's MAT files, versions 4 to 7.3, through mat-io."""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import matio
import numpy as np
import pandas as pd
import scipy.io

from reduction.errors import ReadError
from reduction.readers import hdf5
from reduction.readers.catman import overflow
from reduction.readers.contents import Contents
from reduction.readers.limits import Allowance
from reduction.readers.options import ReadOptions
from reduction.readers.refusal import require_bytes
from reduction.readers.series import lay_out
from reduction.readers.time_vectors import is_time
from reduction.readers.variables import Group, Tree, Variable, plain, positive
from reduction.units import size_in

_HEADER_BYTES = 128
_COMPRESSED = 15
_DEEPEST = 20
_DATENUM_1970 = 719529


def read(path: Path, options: ReadOptions) -> Contents:
    """Every array of numbers, wherever it is in structs, cells, tables and timeseries."""
    if _is_plain_hdf5(path):
        return hdf5.read(path, options)
    tree = Tree(f"MATLAB {_checked_version(path)}")
    found = {name: value for name, value in _load(path).items() if not name.startswith("__")}
    _take_catman(tree, found)
    _take_sintef(tree, found)
    for name, value in found.items():
        _add(tree, (), name, value)
    for variable in tree.variables:
        if is_time(variable, options) and not options.time_unit:
            _read_datenum(tree, variable)
    return lay_out(tree, options)


def _is_plain_hdf5(path: Path) -> bool:
    """Whether another program wrote it as v7.3, without the marks that MATLAB would set."""
    with path.open("rb") as file:
        head = file.read(516)
    if head[512:] != b"\x89HDF":
        return False
    with hdf5.opened(path) as source:
        classes = [
            node.attrs.get("MATLAB_class")
            for place, node in hdf5.walk(source)
            if isinstance(node, h5py.Dataset) and not place[0].startswith("#")
        ]
    marked = any(isinstance(name, bytes) for name in classes) or not classes
    return not marked or head[124:128] not in (b"\0\2IM", b"\2\0MI")


def _load(path: Path) -> dict[str, Any]:
    try:
        return matio.load_from_mat(path, add_table_attrs=True)
    except UnicodeDecodeError:  # loggers write '°C' in Latin-1, which only scipy bears
        return scipy.io.loadmat(path, appendmat=False, uint16_codec="latin1")


def _checked_version(path: Path) -> str:
    """The version, once the file is known to hold what it claims and to stay within the limits."""
    allowance = Allowance(path.stat().st_size)
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if 0 in header[:4]:
            return "v4"
        require_bytes(path, _HEADER_BYTES)
        order = "<" if header[126:] == b"IM" else ">"
        if struct.unpack_from(order + "H", header, 124)[0] != 0x200:
            while tag := file.read(8):
                at = file.tell() - len(tag)
                kind, size = struct.unpack(order + "II", tag.ljust(8, b"\0"))
                require_bytes(path, at + 8 + size, f"the variable at byte {at:,}")
                if kind == _COMPRESSED:
                    inner = zlib.decompressobj().decompress(file.read(min(size, 1024)), 8)
                    allowance.claim(struct.unpack(order + "II", inner)[1], f"byte {at:,} onwards")
                file.seek(at + 8 + size)
            return "v5"
    with hdf5.opened(path) as source:
        for place, node in hdf5.walk(source):
            if node is None:
                raise ReadError(hdf5.elsewhere(place))
            if isinstance(node, h5py.Dataset):
                hdf5.claim(node, place, allowance)
                if node.size and node.id.get_space_status() != h5py.h5d.SPACE_STATUS_ALLOCATED:
                    raise ReadError(f"it is damaged: '{'/'.join(place)}' is not all there")
    return "v7.3"


def _add(tree: Tree, group: Group, name: str, value: Any) -> None:
    if isinstance(value, str) and value.startswith("Read error"):
        raise ReadError(f"it is damaged: '{name}' cannot be read ({value})")
    if getattr(value, "classname", None) == "timeseries" and hasattr(value, "properties"):
        _add_timeseries(tree, group, name, value.properties)
    elif isinstance(value, pd.DataFrame):
        _add_table(tree, (*group, name), value)
    elif not isinstance(value, np.ndarray) or len(group) > _DEEPEST:
        tree.leave_out(group, name)
    elif value.dtype.names:
        for label, record in _elements(name, value):
            _add_struct(tree, (*group, label), {key: record[key] for key in value.dtype.names})
    elif value.dtype.kind == "O":
        for label, cell in _elements(name, value):
            _add(tree, group, label, cell)
    else:
        tree.add(Variable(group, name, np.asarray(value)))


def _elements(name: str, array: np.ndarray) -> Iterator[tuple[str, Any]]:
    """The elements of a struct or cell array, numbered as MATLAB numbers them."""
    for index, element in enumerate(array.ravel("F"), 1):
        yield name if array.size == 1 else f"{name}.{index}", element


def _add_struct(tree: Tree, group: Group, fields: dict[str, Any]) -> None:
    """A struct that has a `name` and its `data` is one channel of that name."""
    names = [_text(v) for k, v in fields.items() if k.lower() in ("name", "label", "signalname")]
    title = next(filter(None, names), "")
    units = [_text(v) for k, v in fields.items() if k.lower() in ("unit", "units")]
    for key, value in fields.items():
        vector = isinstance(value, np.ndarray) and value.squeeze().ndim == 1
        if title and vector and key.lower() in ("data", "values"):
            tree.add(Variable(group, title, value, "".join(units[:1])))
        else:
            _add(tree, group, key, value)


def _text(value: Any) -> str:
    texts = _texts(value)
    return texts[0] if len(texts) == 1 else ""


def _texts(value: Any) -> list[str]:
    """The rows of a char matrix, or the cells of a cell array of texts."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "OUT":
        return []
    return [plain(cell) if isinstance(cell, str) else _text(cell) for cell in value.ravel("F")]


def _add_timeseries(tree: Tree, group: Group, name: str, parts: dict[str, Any]) -> None:
    timing, values = parts["TimeInfo"].properties, parts["Data_"]
    size = size_in(_text(timing.get("Units")) or "s", "s")
    if not size or not isinstance(values, np.ndarray) or not values.size:
        tree.leave_out(group, name)
        return
    unit = _text(parts["DataInfo"].properties.get("Units"))
    dims: list[str | None] = [None] * values.ndim
    dims[0 if plain(parts.get("IsTimeFirst_", True)) else -1] = "time"
    variable = Variable(group, name, values, unit, tuple(dims))
    times = [t for t in (parts.get("Time_", ()), timing.get("Time_", ())) if np.size(t) > 1]
    if times:
        variable.time = np.ravel(times[0]).astype(float) * size
        if variable.time.size != values.shape[dims.index("time")]:
            raise ReadError(f"it is damaged: the times of '{name}' do not fit its data")
    elif step := positive(plain(timing.get("Increment_")), "s"):
        variable.rate, variable.start = 1 / (step * size), float(plain(timing["Start_"])) * size
    tree.add(variable)


def _add_table(tree: Tree, group: Group, table: pd.DataFrame) -> None:
    if table.index.dtype.kind in "Mm":
        tree.add(Variable(group, "Time", table.index.to_numpy()))
    units = list(table.attrs.get("VariableUnits") or table.attrs.get("varUnits", []))
    units = units if len(units) == table.shape[1] else [""] * table.shape[1]
    for (name, column), unit in zip(table.items(), units, strict=True):
        tree.add(Variable(group, str(name), column.to_numpy(), str(unit)))


def _take_catman(tree: Tree, found: dict[str, Any]) -> None:
    """`Channel_1_Data` with `Channel_1_Header`, as catman and PULSE export them."""
    numbers = [int(m[1]) for name in found if (m := re.fullmatch(r"Channel_([1-9]\d*)_Data", name))]
    for stem in (f"Channel_{number}" for number in sorted(numbers)):
        header = found.get(f"{stem}_Header")
        fields = header.dtype.names if isinstance(header, np.ndarray) else None
        if {"SignalName", "Unit"} <= set(fields or ()):
            header = found.pop(f"{stem}_Header").flat[0]
            name = _text(header["SignalName"]) or stem
            values = np.array(found.pop(f"{stem}_Data"), float)
            tree.add(
                Variable((), name, values, _text(header["Unit"]), flags=overflow(name, values))
            )


def _take_sintef(tree: Tree, found: dict[str, Any]) -> None:
    """SINTEF Ocean's exchange format: the columns of `data`, with `chan_names` and `chan_units`."""
    names, units = _texts(found.get("chan_names")), _texts(found.get("chan_units"))
    if names and np.shape(found.get("data", ()))[1:] == (len(names),):
        units = units if len(units) == len(names) else [""] * len(names)
        for name, unit, column in zip(names, units, found.pop("data").T, strict=True):
            tree.add(Variable((), name, column, unit))


def _read_datenum(tree: Tree, variable: Variable) -> None:
    """Days since the year 0, from 1950 to 2100, in steps too short for seconds of that size."""
    days = variable.values.ravel()
    if days.dtype == float and 712_000 < days[0] < 767_000 and np.median(np.diff(days)) < 5e-5:
        elapsed = np.round((days - _DATENUM_1970) * 86400e6).astype("timedelta64[us]")
        variable.values, variable.unit = np.datetime64("1970-01-01") + elapsed, ""
        tree.notes.append(f"'{variable.name}' was taken to be MATLAB's datenum, in days.")
