"""HDF5 and NetCDF-4: every data set that the file itself holds."""

import math
import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

import h5py
import numpy as np

from reduction.errors import ReadError
from reduction.flags import Flag
from reduction.readers.attributes import add_array
from reduction.readers.contents import Contents
from reduction.readers.limits import Allowance
from reduction.readers.options import ReadOptions
from reduction.readers.series import lay_out
from reduction.readers.variables import Facts, Group, Tree, facts_of, plain

_RATE_AS_NAME = re.compile(r"\d+(?:[.,]\d+)? ?k?Hz")  # MARIN's groups: '200.05 Hz'
_BARE_DIMENSION = "This is a netCDF dimension but not"

Node: TypeAlias = h5py.Group | h5py.Dataset


def read(path: Path, options: ReadOptions) -> Contents:
    """The data sets of every group; the fields of a table are channels too."""
    allowance = Allowance(path.stat().st_size)
    with opened(path) as file:
        facts = _facts(file)
        tree = Tree("NetCDF-4" if "_NCProperties" in facts else "HDF5", facts={(): facts})
        for place, node in walk(file):
            if node is None:
                tree.flags.append(Flag("external_data", f"{elsewhere(place)}; read that instead."))
            elif isinstance(node, h5py.Group):
                named = {"rate": place[-1]} if _RATE_AS_NAME.fullmatch(place[-1]) else {}
                tree.facts[place] = named | _facts(node)
            else:
                claim(node, place, allowance)
                _add(tree, place, node)
    return lay_out(tree, options)


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    """Through a Python file, so that no lock is taken, and none that is held stands in the way."""
    with path.open("rb") as raw, h5py.File(raw, "r") as file:
        yield file


def walk(file: h5py.File) -> Iterator[tuple[Group, Node | None]]:
    """Each group and data set once, with None for whatever is kept in another file.

    Soft links are passed over: they lead to something that has a name already, or out of the file.
    """
    seen = {file["/"]}
    waiting: list[tuple[Group, h5py.Group]] = [((), file)]
    for above, group in waiting:
        for name in group:
            place = (*above, plain(name))
            kind = group.id.links.get_info(name if isinstance(name, bytes) else name.encode()).type
            if kind == h5py.h5l.TYPE_SOFT:
                continue
            node = group[name] if kind == h5py.h5l.TYPE_HARD else None
            if isinstance(node, h5py.Dataset):
                yield place, None if node.is_virtual or node.external else node
            elif node is None:
                yield place, None
            elif isinstance(node, h5py.Group) and node not in seen:
                seen.add(node)
                waiting.append((place, node))
                yield place, node


def elsewhere(place: Group) -> str:
    """The start of a message about a link or storage outside the file."""
    return f"'{'/'.join(place)}' is kept in another file, and such links are never followed"


def claim(dataset: h5py.Dataset, place: Group, allowance: Allowance) -> None:
    """Refuse a data set that is too large for its file, or that cannot be unpacked."""
    name = repr("/".join(place))
    if dataset.id.get_storage_size():
        count = max(dataset.size or 0, math.prod(dataset.chunks or ()))
        allowance.claim(
            count * max(dataset.dtype.itemsize, 8), f"{name}, of shape {dataset.shape},"
        )
    filters = dataset.id.get_create_plist()
    for code, _, _, label in map(filters.get_filter, range(filters.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise ReadError(
                f"{name} is compressed by filter {code} ({plain(label) or 'unnamed'}), which is "
                "not part of HDF5; convert the file with h5repack -f GZIP=4"
            )


def _facts(node: Node) -> Facts:
    found = {}
    for name in node.attrs:
        with suppress(TypeError):  # a type that numpy lacks
            if node.attrs.get_id(name).dtype.names is None:
                found[name] = node.attrs[name]
    return facts_of(found)


def _add(tree: Tree, place: Group, dataset: h5py.Dataset) -> None:
    group, name, facts = place[:-1], place[-1], _facts(dataset)
    if not dataset.size or str(facts.get("NAME")).startswith(_BARE_DIMENSION):
        return
    if dataset.id.get_space_status() != h5py.h5d.SPACE_STATUS_ALLOCATED:
        empty = not dataset.id.get_storage_size()
        if not (tree.format.startswith("NetCDF") or "_FillValue" in facts):
            tree.flags.append(_unwritten(place, dataset, empty))
        if empty:
            tree.leave_out(group, name)
            return
    raw = np.asarray(dataset[()])
    if raw.dtype.kind == "O" and h5py.check_string_dtype(dataset.dtype):
        raw = raw.astype(bytes)
    if raw.dtype.names is None:
        add_array(tree, group, name, raw, facts, _dims(dataset, facts))
        return
    for column in raw.dtype.names:
        dims = (place,) + (None,) * (raw[column].ndim - 1) if raw.ndim == 1 else ()
        add_array(tree, place, column, raw[column], {}, dims)
    tree.facts[place] = facts | tree.facts.get(place, {})


def _unwritten(place: Group, dataset: h5py.Dataset, empty: bool) -> Flag:
    name = f"'{'/'.join(place)}', of shape {dataset.shape},"
    if empty:
        return Flag("damaged_file", f"{name} was never written. Check that the logger finished.")
    message = (
        f"{name} was only partly written, and the rest reads as {dataset.fillvalue}. Keep to the "
        "written part with start= and end=."
    )
    return Flag("damaged_file", message)


def _dims(dataset: h5py.Dataset, facts: Facts) -> tuple[Hashable, ...]:
    """The dimension scale of each axis, which is how NetCDF-4 names its dimensions."""
    if facts.get("CLASS") == "DIMENSION_SCALE" and dataset.ndim == 1:
        return (hash(dataset),)
    if "DIMENSION_LIST" not in facts:
        return ()
    scales = dataset.attrs["DIMENSION_LIST"]
    return tuple(hash(dataset.file[refs[0]]) if len(refs) else None for refs in scales)
