"""HBM catman's binary files: a header for each channel, then the channels one after another."""

import math
import re
import struct
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReadError
from reduction.flags import Flag
from reduction.readers.contents import Channel, Contents
from reduction.readers.limits import check_channels
from reduction.readers.marks import over_range
from reduction.readers.options import ReadOptions
from reduction.readers.refusal import require_bytes

_OVERFLOW = -1e6
_STORAGE = {0: "<f8", 1: "<f4", 2: "<u2"}
_STORAGE_AT = 140  # in a channel's extended header
_DAY_ZERO = np.datetime64("1899-12-30", "ms")
_TIME_NAME = re.compile("time|zeit|temps|unknown", re.IGNORECASE)


class _Header(NamedTuple):
    name: str
    unit: str
    samples: int
    numeric: bool
    storage: np.dtype
    day: float
    step: float

    @property
    def scaled(self) -> bool:
        """Stored as 0 to 32767 between a lowest and a highest value, which come first."""
        return self.storage.kind == "u"

    @property
    def size(self) -> int:
        return self.samples * self.storage.itemsize + 16 * self.scaled


def read(path: Path, options: ReadOptions) -> Contents:
    """Every numeric channel, timed by its own step unless its time channel shows otherwise."""
    with path.open("rb") as file:
        data_at, headers = _headers(file)
        require_bytes(path, data_at + sum(header.size for header in headers))
        file.seek(data_at)
        found = [(h, _channel(file, h)) for h in headers]
        flags = _trailer_flags(file)
    found = [(h, channel) for h, channel in found if h.numeric]
    clocks = [channel for _, channel in found if _is_clock(channel)]
    for header, channel in found:
        _set_clock(channel, header, [c.values for c in clocks if c.values.size == header.samples])
    return Contents(
        "catman",
        [c for _, c in found if options.time or not any(c is clock for clock in clocks)],
        _epoch(headers[0].day) if headers else None,
        [f"'{h.name}' holds no numbers and was left out." for h in headers if not h.numeric],
        flags,
    )


def overflow(name: str, values: Array) -> list[Flag]:
    """Turn catman's overflow mark into NaN, in place, and say so."""
    return over_range(name, values, values == _OVERFLOW, "catman's overflow mark, -1e6")


def _take(file: BinaryIO, layout: str) -> tuple[Any, ...]:
    size = struct.calcsize("<" + layout)
    raw = file.read(size)
    if len(raw) < size:
        raise ReadError(f"it is cut or damaged: it ends at byte {file.tell():,}, inside its header")
    return struct.unpack("<" + layout, raw)


def _field(file: BinaryIO, length: str = "H") -> bytes:
    """Bytes that follow their own count."""
    (size,) = _take(file, length)
    if size > 2**24:
        raise ReadError(f"its header is damaged at byte {file.tell():,}")
    return _take(file, f"{size}s")[0]


def _headers(file: BinaryIO) -> tuple[int, list[_Header]]:
    """Where the data start, and the channels that have any."""
    _version, data_at = _take(file, "HI")
    for _ in range(33):  # a comment and 32 spare strings
        _field(file)
    count, _longest = _take(file, "HI")
    check_channels(count)
    _take(file, f"{count + 1}I")  # where each header is, and a reduction factor
    headers = [_header(file) for _ in range(count)]
    if file.tell() > data_at:
        raise ReadError(f"it is damaged: its header runs past byte {data_at:,}, where data start")
    return data_at, [header for header in headers if header.samples]


def _header(file: BinaryIO) -> _Header:
    _number, samples = _take(file, "HI")
    name, unit, _comment = (_field(file).decode("cp1252", "replace").strip() for _ in range(3))
    kind, width, _saved = _take(file, "HHd")
    extended = _field(file, "I").ljust(_STORAGE_AT + 1, b"\0")
    _linearisation, _scale, points = _take(file, "BBB")
    _take(file, f"{points}dH")
    _formula, _sensor = _field(file), _field(file, "I")
    storage = _STORAGE.get(extended[_STORAGE_AT], "<f8") if kind == 0 else f"V{width}"
    day, step_ms = struct.unpack_from("<dd", extended)
    return _Header(name, unit, samples, kind == 0, np.dtype(storage), day, step_ms / 1e3)


def _channel(file: BinaryIO, header: _Header) -> Channel:
    if not header.numeric:
        file.seek(header.size, 1)
        return Channel(header.name, np.empty(0))
    low, high = _take(file, "dd") if header.scaled else (0.0, 0.0)
    values = np.fromfile(file, header.storage, header.samples).astype(float, copy=False)
    if header.scaled:
        values = low + values * ((high - low) / 32767)
    flags = overflow(header.name, values)
    if low == _OVERFLOW < high:
        message = (
            f"'{header.name}' was saved in 2 bytes a sample with the overflow mark in its range, "
            f"so its other values are in steps of {(high - low) / 32767:.3g} {header.unit}. "
            "Export it with 8 bytes a sample."
        )
        flags.append(Flag("over_range", message))
    return Channel(header.name, values, header.unit, flags=flags)


def _trailer_flags(file: BinaryIO) -> list[Flag]:
    """A wrong count shifts every later channel, and shows only in where the data end."""
    end, mark = file.tell(), file.read(2)
    if mark in (b"", b"\0\0") or 4000 <= int.from_bytes(mark, "little") < 4100:
        return []
    message = (
        f"By the header the data end at byte {end:,}, but what follows is not catman's trailer, so "
        "channels may be shifted. Compare them with catman's own display, or export the file again."
    )
    return [Flag("damaged_file", message)]


def _is_clock(channel: Channel) -> bool:
    """Time from the start of the run. A module's hardware time counts from 1970, and is data."""
    time = channel.values
    named = channel.unit == "s" or (
        _TIME_NAME.match(channel.name) and channel.unit in ("", "unknown")
    )
    return bool(named and time[0] < time[-1] < 1e8 and (np.diff(time) >= 0).all())


def _set_clock(channel: Channel, header: _Header, times: list[Array]) -> None:
    even = [time for time in times if _keeps_step(time, header)]
    if even or (not times and 0 < header.step < math.inf):
        channel.rate, channel.start = 1 / header.step, float(even[0][0]) if even else 0.0
    elif times:
        channel.time = times[0]


def _keeps_step(time: Array, header: _Header) -> bool:
    """To within half a step, and the rounding of the way in which the file is stored."""
    error = np.abs(time - time[0] - header.step * np.arange(time.size)).max()
    rounding = (time[-1] - time[0]) / 16000 if header.scaled else abs(time[-1]) * 2e-7
    return bool(header.step > 0 and error < header.step / 2 + rounding)


def _epoch(day: float) -> np.datetime64 | None:
    return _DAY_ZERO + np.timedelta64(round(day * 86400), "s") if 1 < day < 1e5 else None
