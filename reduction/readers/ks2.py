"""Kyowa KS2: 256 bytes of text, tagged records that describe the channels, then the samples.

A record is a parent id, a child id, a length, a flag, a type and a body.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReadError
from reduction.readers.contents import Channel, Contents
from reduction.readers.limits import check_channels
from reduction.readers.marks import over_range
from reduction.readers.options import ReadOptions
from reduction.readers.refusal import require_bytes
from reduction.units import value_in

_TEXT_BYTES = 256
_TYPES = ["i1", "<i2", "<i4", "<f4", "<f8", "u1", "<u2", "<u4", "<i8", "<u8"]
_LONG_RECORDS = {(1, 62), (16, 35)}  # their length takes 4 bytes, not 2
_SLOPE, _OFFSET, _UNIT, _NUMBER, _NAME = (2, 3), (2, 4), (2, 5), (2, 48), (2, 49)
_STARTED, _SAMPLES, _DATA = (16, 3), (16, 30), (17, 2)
_ADVICE = "if Kyowa's software opens it, export it as CSV"

_Records = dict[tuple[int, int], bytes]


def read(path: Path, options: ReadOptions) -> Contents:
    """The channels, each as slope × raw + offset."""
    require_bytes(path, _TEXT_BYTES)
    with path.open("rb") as file:
        lines = [_text(line).strip('" ') for line in file.read(_TEXT_BYTES).split(b"\r\n")]
        blocks, header_bytes = int(lines[9]), int(lines[12]) + int(lines[13])
        if blocks != 1:
            raise ReadError(
                f"it holds {blocks} blocks of data, and only one can be read; {_ADVICE}"
            )
        data_at = _TEXT_BYTES + header_bytes + 12
        require_bytes(path, data_at)
        records, tag = _records(file.read(header_bytes)), file.read(12)
        if tuple(tag[:2]) != _DATA:
            raise ReadError(
                f"there are no data at byte {data_at:,}, where they should be; {_ADVICE}"
            )
        storage, size = np.dtype(_TYPES[tag[11]]), int.from_bytes(tag[2:10], "little") - 2
        require_bytes(path, data_at + size)
        raw = np.fromfile(file, storage, size // storage.itemsize)
    channels = _channels(records, raw, _rate(lines[5], lines[6]))
    return Contents("Kyowa KS2", channels, _epoch(records))


def _text(raw: bytes) -> str:
    return raw.split(b"\0")[0].decode("cp932", "replace").strip()


def _rate(number: str, unit: str) -> float | None:
    """None for an external clock."""
    rate = value_in(f"{number} {unit}", "Hz") if unit.endswith("Hz") else 0.0
    return rate if rate > 0 else None


def _records(header: bytes) -> _Records:
    """Each record's type and body. A length of 2 bytes that leads nowhere is one of 4."""
    records, at = {}, 0
    while at < len(header):
        ids = header[at], header[at + 1]
        for width in (4,) if ids in _LONG_RECORDS else (2, 4):
            body = at + 2 + width
            end = body + int.from_bytes(header[at + 2 : body], "little")
            if end == len(header) or (end < len(header) and header[end] in (1, 2, 16)):
                break
        else:
            raise ReadError(f"its header is damaged at byte {_TEXT_BYTES + at:,}; {_ADVICE}")
        records[ids], at = header[body + 1 : end], end
    return records


def _numbers(records: _Records, ids: tuple[int, int]) -> Array:
    if ids not in records:
        raise ReadError(f"its header lacks the record {ids[0]}/{ids[1]}; {_ADVICE}")
    return np.frombuffer(records[ids], _TYPES[records[ids][0]], offset=1)


def _texts(records: _Records, ids: tuple[int, int], count: int) -> list[str]:
    body = records.get(ids, b"")[1:]
    width = len(body) // count
    return [_text(body[index * width : (index + 1) * width]) for index in range(count)]


def _channels(records: _Records, raw: Array, rate: float | None) -> list[Channel]:
    slopes, offsets = _numbers(records, _SLOPE), _numbers(records, _OFFSET)
    count, samples = slopes.size, int(_numbers(records, _SAMPLES)[0])
    check_channels(count)
    if raw.size != count * samples:
        raise ReadError(
            f"its header describes {count} channels of {samples:,} samples, but it holds "
            f"{raw.size:,} values; {_ADVICE}"
        )
    names, units = _texts(records, _NAME, count), _texts(records, _UNIT, count)
    channels = []
    for index, column in enumerate(raw.reshape(samples, count).T):
        name = names[index] or f"CH{_numbers(records, _NUMBER)[index]}"
        values = column.astype(float) * float(slopes[index]) + float(offsets[index])
        flags = over_range(name, values, _at_the_rails(column), "the converter's last count")
        channels.append(Channel(name, values, units[index], rate=rate, flags=flags))
    return channels


def _at_the_rails(raw: Array) -> Array:
    if raw.dtype.kind != "i":
        return np.zeros(raw.size, bool)
    top = np.iinfo(raw.dtype).max
    return (raw >= top) | (raw <= -top)


def _epoch(records: _Records) -> np.datetime64 | None:
    with suppress(ValueError):
        return np.datetime64(datetime.strptime(_texts(records, _STARTED, 1)[0], "%Y%m%d%H%M%S"))
    return None
