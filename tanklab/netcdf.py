"""Datasets as NetCDF-4 files, by way of h5py.

xarray's own writer and reader take milliseconds for each variable, and a result has a hundred:
several times the cost of its reduction. The files here are built in memory, so that a full disk
meets Python and not HDF5, and hold no time stamps, so that equal results are equal files.
"""

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import xarray as xr
from h5py import h5a, h5d, h5ds, h5p, h5s, h5t

from reduction import __version__
from reduction.errors import OutputError
from reduction.result import FORMAT_VERSION

_TEXT = h5py.string_dtype()
_STORED_TEXT, _PYTHON_TEXT = h5t.py_create(_TEXT, logical=True), h5t.py_create(_TEXT)
_NO_COORDINATE = b"This is a netCDF dimension but not a netCDF variable."
_OF_THE_FORMAT = {b"CLASS", b"NAME", b"DIMENSION_LIST", b"REFERENCE_LIST"}
_UNTIMED = h5p.create(h5p.DATASET_CREATE)
_UNTIMED.set_obj_track_times(False)


class NewerFormat(OutputError):
    """A file was stored by a later version of tanklab, in a format that this one cannot know."""


class Stored(NamedTuple):
    """One variable, as xarray's Dataset takes it."""

    dims: tuple[Any, ...]
    values: Any
    attrs: Mapping[Any, Any]


def dataset_bytes(dataset: xr.Dataset) -> bytes:
    """The content of a Dataset's file."""
    variables = {str(n): Stored(v.dims, v.values, v.attrs) for n, v in dataset.variables.items()}
    others = " ".join(str(name) for name in dataset.coords if name not in dataset.dims)
    return file_bytes(variables, dataset.attrs | ({"coordinates": others} if others else {}))


def file_bytes(variables: Mapping[str, Stored], attrs: Mapping[str, Any]) -> bytes:
    """The content of a file with these variables and attributes."""
    scalars = {n: v for n, v in variables.items() if not v.dims and v.values.dtype == float}
    labels = json.dumps({name: _storable(v.attrs) for name, v in scalars.items()}, default=_listed)
    blank, offsets = _blank_scalars(labels)
    image = bytearray(blank)
    for offset, scalar in zip(offsets, scalars.values(), strict=True):
        image[offset : offset + 8] = scalar.values.tobytes()
    buffer = io.BytesIO(image)
    with h5py.File(buffer, "r+", libver=("v108", "v108")) as file:
        _write_arrays(file.id, {n: v for n, v in variables.items() if n not in scalars})
        _write_attributes(file["/"].id, _storable({"format_version": FORMAT_VERSION, **attrs}))
    return buffer.getvalue()


@lru_cache(16)
def _blank_scalars(labels: str) -> tuple[bytes, list[int]]:
    """A file of labelled zeros, and where each lies: the runs of a campaign all start from it."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v108", "v108"), track_order=True) as file:
        offsets = [
            _write(file.id, name, Stored((), np.zeros(()), attrs)).get_offset()
            for name, attrs in json.loads(labels).items()
        ]
    return buffer.getvalue(), offsets


def _write_arrays(file: Any, variables: Mapping[str, Stored]) -> None:
    written = {name: _write(file, name, variable) for name, variable in variables.items()}
    scales = {}
    for name, (dims, values, _) in variables.items():
        for axis, (dim, size) in enumerate(zip(dims, values.shape, strict=True)):
            if dim not in scales:
                bare = Stored((dim,), np.zeros(size, "f4"), {})
                scales[dim] = written[dim] if dim in written else _write(file, dim, bare)
                h5ds.set_scale(scales[dim], dim.encode() if dim in written else _NO_COORDINATE)
            if dim != name:
                h5ds.attach_scale(written[name], scales[dim], axis)


def _write(file: Any, name: str, variable: Stored) -> Any:
    values, attrs = variable.values, _storable(variable.attrs)
    if values.dtype.kind == "b":
        values, attrs = values.astype("i1"), attrs | {"dtype": "bool"}
    elif values.dtype.kind in "UO":
        values = np.array([_text(str(v)) for v in values.flat], _TEXT).reshape(values.shape)
    elif values.dtype.kind not in "fiu":
        raise OutputError(f"'{name}' holds {values.dtype}, and only numbers and text are stored")
    kind, space = h5t.py_create(values.dtype, logical=True), h5s.create_simple(values.shape)
    node = h5d.create(file, name.encode(), kind, space, _UNTIMED)
    node.write(h5s.ALL, h5s.ALL, np.asarray(values, order="C"))
    _write_attributes(node, attrs)
    return node


def _write_attributes(node: Any, attrs: Mapping[str, Any]) -> None:
    for key, value in attrs.items():
        if isinstance(value, str):
            attribute = h5a.create(node, key.encode(), _STORED_TEXT, h5s.create(h5s.SCALAR))
            attribute.write(np.array(value, _TEXT), _PYTHON_TEXT)
        else:
            h5py.HLObject(node).attrs[key] = value


def _text(text: str) -> str:
    """HDF5's text has no room for a NUL, or for the undecodable bytes of a file's name."""
    return text.replace("\0", "").encode(errors="backslashreplace").decode()


def _storable(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Text and numbers as they are, and the rest as JSON text, named in `json_attributes`."""
    stored: dict[str, Any] = {}
    encoded = []
    for key, value in attrs.items():
        if isinstance(value, str):
            stored[str(key)] = _text(value)
        elif isinstance(value, date | time | timedelta | np.datetime64 | np.timedelta64):
            stored[str(key)] = value.isoformat() if isinstance(value, date) else str(value)
        elif isinstance(value, int | float | np.number) and np.asarray(value).dtype.kind in "fiu":
            stored[str(key)] = value
        else:
            stored[str(key)] = json.dumps(value, default=_listed)
            encoded.append(str(key))
    return stored | ({"json_attributes": json.dumps(encoded)} if encoded else {})


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def read_attributes(path: Path) -> dict[str, Any]:
    """The attributes of a stored file."""
    with _opened(path) as (_, attrs):
        return attrs


def read_dataset(path: Path) -> xr.Dataset:
    """The whole of a stored file, in memory."""
    with _opened(path) as (file, attrs):
        nodes = {name: h5d.open(file.id, name.encode()) for name in file}
        scales = {node: name for name, node in nodes.items() if h5ds.is_scale(node)}
        variables = {
            name: _read(node, scales)
            for name, node in nodes.items()
            if node not in scales or not h5ds.get_scale_name(node).startswith(_NO_COORDINATE)
        }
    others = attrs.pop("coordinates", "").split()
    return xr.Dataset(variables, attrs=attrs).set_coords(others)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, dict[str, Any]]]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise OutputError(f"{path}: {error.strerror}") from None
    try:
        with h5py.File(io.BytesIO(content), "r") as file:
            attrs = _attributes(file["/"].id)
            _check_format(attrs, path)
            yield file, attrs
    except (OSError, KeyError, RuntimeError, TypeError, ValueError):
        raise OutputError(f"{path} is damaged, or is not a result of tanklab") from None


def _check_format(attrs: Mapping[str, Any], path: Path) -> None:
    """Refuse a file that is not tanklab's, or whose format is newer than this version's."""
    found = attrs.get("format_version")
    if not isinstance(found, int):
        raise OutputError(f"{path} is not a result of tanklab: it has no format_version")
    if found > FORMAT_VERSION:
        raise NewerFormat(
            f"{path} is in stored format {found}, and tanklab {__version__} knows only up to "
            f"format {FORMAT_VERSION}; upgrade tanklab"
        )


def _read(node: Any, scales: Mapping[Any, str]) -> Stored:
    values, attrs = np.empty(node.shape, node.dtype), _attributes(node)
    node.read(h5s.ALL, h5s.ALL, values)
    if values.dtype == object:
        values = np.array([v.decode() for v in values.flat], object).reshape(values.shape)
    elif attrs.get("dtype") == "bool":
        values = values.astype(attrs.pop("dtype"))
    if node in scales:
        return Stored((scales[node],), values, attrs)
    dims = (h5ds.iterate(node, axis, scales.get) for axis in range(values.ndim))
    return Stored(tuple(dims), values, attrs)


def _attributes(node: Any) -> dict[str, Any]:
    attrs: dict[str, Any] = {}

    def read(name: bytes) -> None:
        if name not in _OF_THE_FORMAT and not name.startswith(b"_"):
            attribute = h5a.open(node, name)
            array = np.empty(attribute.shape, attribute.dtype)
            attribute.read(array)
            value = array.item() if array.size == 1 else array
            attrs[name.decode()] = value.decode() if isinstance(value, bytes) else value

    h5a.iterate(node, read)
    encoded = json.loads(attrs.pop("json_attributes", "[]"))
    return attrs | {key: json.loads(attrs[key]) for key in encoded}
