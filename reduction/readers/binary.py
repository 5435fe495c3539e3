"""Binary formats, told by their first bytes."""

import re
import warnings
import zipfile
from functools import partial
from importlib import import_module
from pathlib import Path

from reduction.errors import ReadError
from reduction.readers.contents import Contents
from reduction.readers.isolated import isolated
from reduction.readers.limits import MAX_FILE_BYTES
from reduction.readers.options import ReadOptions
from reduction.readers.refusal import refusing

# How the file starts, the format's name, and the module whose `read(path, options)` reads it.
_FORMATS = [
    (rb"MATLAB \d\.\d MAT-file|.{124}(\0[\x01\x02]IM|[\x01\x02]\0MI)", "MATLAB", "mat"),
    (rb"[\0\x01\n\x14\x1e(23]\0\0\0.{8}[\0\x01]\0\0\0.\0\0\0[A-Za-z]\w*\0", "MATLAB", "mat"),
    (rb"\0\0[\x03\x04].{9}\0\0\0[\0\x01]\0\0\0.[A-Za-z]\w*\0", "MATLAB", "mat"),
    (rb"(.{512}|.{1024}|.{2048})?\x89HDF\r\n\x1a\n", "HDF5", "hdf5"),
    (rb"CDF[\x01\x02]", "NetCDF", "netcdf"),
    (rb"TDSm", "TDMS", "tdms"),
    (rb"[\x94-\x99]\x13", "catman", "catman"),
    (rb'"[ -~]{8,20}"\r\n"\d\d\.\d\d *"\r\n', "Kyowa KS2", "ks2"),
    (rb"MULTI_STREAM_FILE", "Dewesoft", "dewesoft"),
]
_OWN_CODE = ("catman", "ks2")  # they use no library that could crash

_EXPORT = "export it as CSV"
_UNPACK = "unpack it first"
# How the file starts, what it is, and what to do.
_UNSUPPORTED = [
    (rb"\xd0\xcf\x11\xe0", "an old Excel (.xls), encrypted or other OLE file", "save it as xlsx"),
    (
        rb"\x80[\x02-\x05]",
        "a Python pickle, which could run code",
        "save the data as CSV or NetCDF",
    ),
    (rb"\x93NUMPY", "a NumPy .npy file", _EXPORT),
    (rb"PAR1[\0\x15]", "a Parquet file", _EXPORT),
    (rb"ARROW1\0|FEA1", "an Arrow (Feather) file", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", "convert it with h4toh5"),
    (rb"CDF\x05", "a NetCDF file of the kind CDF-5", "convert it with nccopy -k nc4"),
    (rb"TDSh", "the index of a TDMS file", "give the .tdms file itself"),
    (rb".{0,200}<usi:tdm", "the header of an NI TDM/TDX file", "save it as TDMS"),
    (rb"[\x88-\x93]\x13", "a catman file from before version 5.0", "save it again in catman"),
    (rb"MDF {5}\d|UnFinMF ", "an ASAM MDF file", _EXPORT),
    (rb"\|CF,\d", "an imc FAMOS file", _EXPORT),
    (rb"\$Common\s", "a Graphtec GBD file", _EXPORT),
    (rb"%WDF", "a Yokogawa WDF file", _EXPORT),
    (rb"\x02P.\0", "a C3D motion capture file", "export it as TSV"),
    (rb"\xa5[\x05\n]", "a Nortek instrument's file", "export it as text or NetCDF"),
    (rb"RIFF.{4}WAVE", "a WAV file", _EXPORT),
    (rb"%PDF-", "a PDF document", "give the logger's own file"),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", "give the logger's own file"),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"BZh\d1AY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ\0", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
]
# The same for a zip archive, by the name of a member.
_ZIPPED = [
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", "save it as xlsx"),
    (r"content\.xml", "an OpenDocument file", "save it as xlsx"),
    (r".*\.npy", "a NumPy .npz file", _EXPORT),
    (r".*", "a zip archive", f"{_UNPACK}, or save a Dewesoft .dxz as .dxd"),
]


def read_binary(path: Path, head: bytes, options: ReadOptions) -> Contents | None:
    """What a binary file holds; None for text and for xlsx. `head` is its first 4096 bytes."""
    for start, kind, module in _FORMATS:
        if re.match(start, head, re.DOTALL):
            return _read(path, kind, module, options)
    for start, kind, advice in _UNSUPPORTED:
        if re.match(start, head, re.DOTALL):
            raise _unsupported(path, kind, advice)
    if head.startswith(b"PK\x03\x04"):
        _require_xlsx(path)
    return None


def _read(path: Path, kind: str, module: str, options: ReadOptions) -> Contents:
    with warnings.catch_warnings(action="ignore"):  # mat-io sets an option that pandas deprecates
        read = partial(import_module(f"reduction.readers.{module}").read, path, options)
    with refusing(path, kind):
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise ReadError(f"it is {size / 1e9:.1f} GB, and the limit is {MAX_FILE_BYTES / 1e9:g}")
        return read() if module in _OWN_CODE else isolated(read, size)


def _require_xlsx(path: Path) -> None:
    with refusing(path, "xlsx or zip"), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
    if any(re.fullmatch(r"xl/workbook\d*\.xml", member) for member in members):
        return
    for name, kind, advice in _ZIPPED:
        if any(re.fullmatch(name, member) for member in members):
            raise _unsupported(path, kind, advice)


def _unsupported(path: Path, kind: str, advice: str) -> ReadError:
    return ReadError(f"{path}: this is {kind}, which tanklab does not read; {advice}")
