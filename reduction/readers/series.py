"""From the arrays of a file to its channels, each with its unit."""

from dataclasses import replace

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReadError
from reduction.flags import Flag
from reduction.readers.contents import Channel, Contents
from reduction.readers.limits import check_channels
from reduction.readers.marks import over_range, raw_counts
from reduction.readers.names import is_counter
from reduction.readers.options import ReadOptions
from reduction.readers.time_vectors import is_time, with_times
from reduction.readers.variables import Tree, Variable, key_of, unit_of
from reduction.units import split_header

_FEWEST_SAMPLES = 8  # shorter arrays beside longer ones are constants
_LARGEST = 1e30


def lay_out(tree: Tree, options: ReadOptions) -> Contents:
    """The channels of a tree, each with the rate and the time vector that belong to it."""
    for variable in tree.variables:
        _find_unit(variable, tree)
    columns = _columns(tree, [v for v in tree.variables if is_time(v, options)])
    if not columns:
        remarks = [flag.message for flag in tree.flags] + _left_out(tree)
        raise ReadError(" ".join(["it holds no series of numbers.", *remarks[:3]]).rstrip("."))
    epoch = _common_epoch(columns)
    channels = [_channel(v, options) for v in with_times(columns, tree, options)]
    return Contents(tree.format, channels, epoch, tree.notes + _left_out(tree), tree.flags)


def _left_out(tree: Tree) -> list[str]:
    names = ", ".join(map(repr, tree.left_out[:10]))
    more = f" and {len(tree.left_out) - 10} more" if len(tree.left_out) > 10 else ""
    return [f"Left out, as no series of real numbers in time: {names}{more}."] if names else []


def _find_unit(variable: Variable, tree: Tree) -> None:
    """From `F_unit`, `units.F`, the `unit` beside a `data` field, or a name such as `F [N]`."""
    group, key = variable.group, key_of(variable.name)
    beside = tree.facts.get(group, {})
    found = [variable.unit, beside.get(f"{key}unit"), beside.get(f"{key}units")]
    for depth in range(len(group), -1, -1):
        found += [tree.facts.get((*group[:depth], n), {}).get(key) for n in ("units", "Units")]
    found += [unit_of(beside)] if key in ("data", "values", "value", "y") else []
    variable.unit = next((unit for unit in found if unit and isinstance(unit, str)), "")
    name, unit = split_header(variable.name)
    if unit and not unit.isdigit() and variable.unit in ("", unit):
        variable.name, variable.unit = name, unit


def _columns(tree: Tree, times: list[Variable]) -> list[Variable]:
    """Vectors as they are, and a matrix `X` as `X.1`, `X.2`, ..."""
    declared = {"time"} | {dim for time in times for dim in time.dims if dim}
    sizes = {time.values.size for time in times}
    axes = [_time_axis(variable, declared, sizes) for variable in tree.variables]
    lengths = [v.values.shape[axis] for v, axis in zip(tree.variables, axes, strict=True)]
    fewest = min(_FEWEST_SAMPLES, max(lengths, default=0))
    columns: list[Variable] = []
    for variable, axis, length in zip(tree.variables, axes, lengths, strict=True):
        if length < fewest and not variable.rate:
            tree.leave_out(variable.group, variable.name)
            continue
        check_channels(len(columns) + variable.values.size // length)
        values = np.moveaxis(variable.values, axis, -1).squeeze()
        dims = variable.dims[axis : axis + 1]
        listed = values.shape[:-1] == (len(variable.column_units),)
        for index in np.ndindex(values.shape[:-1]):
            name = variable.name + "".join(f".{i + 1}" for i in index)
            unit = variable.column_units[index[0]] if listed else variable.unit
            columns.append(replace(variable, name=name, values=values[index], unit=unit, dims=dims))
    return columns


def _time_axis(variable: Variable, declared: set, sizes: set[int]) -> int:
    """The axis that is declared, as long as a time vector, led by an even ramp, or the longest."""
    values = variable.values
    dims = variable.dims or (None,) * values.ndim
    ranks = [
        (n > 1, dim in declared, n in sizes, _is_ramp(values, axis), n)
        for axis, (dim, n) in enumerate(zip(dims, values.shape, strict=True))
    ]
    (*best, length), (*other, width), *_ = [*sorted(ranks, reverse=True), (0,)]
    if best == other and _FEWEST_SAMPLES <= width > length / 10:
        message = (
            f"'{variable.name}' has the shape {values.shape}, and time was taken to run along its "
            f"side of {length}. If it runs along the other, save a time vector with it."
        )
        variable.flags.append(Flag("axis_assumed", message))
    return ranks.index(max(ranks))


def _is_ramp(values: Array, axis: int) -> bool:
    """Whether the first column along an axis could be time."""
    first = np.moveaxis(values, axis, -1)[(0,) * (values.ndim - 1)]
    steps = np.diff(first[:1000].astype(float))
    return bool(steps.size >= _FEWEST_SAMPLES and np.ptp(steps) < 0.1 * steps.min())


def _common_epoch(columns: list[Variable]) -> np.datetime64 | None:
    """Count every calendar time from the earliest, so that groups keep their offsets."""
    dated = [v for v in columns if v.values.dtype.kind == "M" and not np.isnat(v.values).all()]
    firsts = [v.values[np.isnat(v.values).argmin()] for v in dated]
    epoch = min(firsts + [v.started for v in columns if v.started is not None], default=None)
    for variable in dated:
        variable.values = variable.values - epoch
    for variable in columns:
        if variable.started is not None:
            variable.start += float((variable.started - epoch) / np.timedelta64(1, "s"))
    return epoch


def _channel(v: Variable, options: ReadOptions) -> Channel:
    values, unit, flags = v.values, v.unit, list(v.flags)
    wide = values.dtype.kind in "iu" and values.dtype.itemsize > 1
    if (
        wide
        and unit != "1"
        and int(values.max()) - int(values.min()) > 1
        and not (is_time(v, options) or is_counter(v.name))
    ):
        flags.append(raw_counts(v.name, f"is stored as {values.dtype.name} with no scale"))
        unit = unit or "counts"
    if values.dtype.kind not in "Mm":
        values = np.require(values, float, ["C", "W"])
        huge = (values > _LARGEST) | (values < -_LARGEST)
        flags += over_range(v.name, values, huge, f"beyond {_LARGEST:g}, as instruments mark it")
    return Channel(v.name, values, unit, "/".join(v.group), v.time, v.rate, v.start, flags)
