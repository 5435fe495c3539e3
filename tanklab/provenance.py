"""Where a number came from: the digests of its files and of the code, and the versions used."""

import hashlib
import json
import os
import platform
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import reduction
from reduction.errors import ReadError

_LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "h5py", "npTDMS", "openpyxl", "pint", "lmfit")
SIMULATED_MARK = "# Simulated by tanklab; not a measurement"
_CLOCK_TICK_NS = 2_000_000_000  # of the coarsest file system, FAT


class Digest(NamedTuple):
    """A file's SHA-256, and its `stamp` when it was read.

    It is `settled` if the file was then too old to be written again under the same stamp.
    """

    sha256: str
    stamp: str
    settled: bool


def stamp(path: Path) -> str:
    """What the file system says of a file, which changes when it is written; '' without a file."""
    try:
        return _stamp(path.stat())
    except (OSError, ValueError):
        return ""


def _stamp(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def digest(path: Path) -> Digest | None:
    """The digest of a file; None if it cannot be read."""
    try:
        status, now = path.stat(), time.time_ns()
        if not path.is_file():
            return None
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None
    age = now - max(status.st_mtime_ns, status.st_ctime_ns)
    return Digest(sha256, _stamp(status), age > _CLOCK_TICK_NS)


def is_simulated(path: Path) -> bool:
    """Whether a recording is one that a virtual rig wrote."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(SIMULATED_MARK)) == SIMULATED_MARK.encode()
    return False


def check_unchanged(digests: Mapping[str, Digest], folder: Path) -> None:
    """Refuse a result whose files were written to between their digest and its end."""
    for name, before in digests.items():
        if stamp(folder / name).split()[:2] != before.stamp.split()[:2]:
            raise ReadError(
                f"{name} changed while it was being read; try again when the logger has finished"
            )


@cache
def code_digest(package: str = "reduction") -> str:
    """The SHA-256 of the source of one of tanklab's packages, the same on every system."""
    root, whole = Path(__file__).parents[1] / package, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        whole.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return whole.hexdigest()


@cache
def versions() -> dict[str, str]:
    """The versions of tanklab, Python and the libraries that a number can depend on."""
    found = {"tanklab": reduction.__version__, "python": platform.python_version()}
    return found | {name: _version(name) for name in _LIBRARIES}


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"


def provenance(file: str, digests: Mapping[str, Digest]) -> dict[str, str]:
    """The attributes that tie a result to its recording `file` and to the other files it used."""
    inputs = {name: found.sha256 for name, found in digests.items()}
    return {
        "file": file,
        "sha256": inputs.get(file, ""),
        "inputs": json.dumps(inputs, ensure_ascii=False),
        "code_sha256": code_digest(),
        "versions": json.dumps(versions()),
    }
