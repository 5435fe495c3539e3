"""The work on one run. It is the same here, in a worker and on a cluster, and it writes nothing."""

import hashlib
import json
import os
import sys
from array import array
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from reduction.errors import TanklabError
from reduction.result import scalars
from tanklab.netcdf import dataset_bytes
from tanklab.provenance import Digest
from tanklab.recordings import reduce_traced


class Task(NamedTuple):
    """`file` and the paths in `keys` start from `folder`."""

    run: str
    kind: str
    file: str
    keys: Mapping[str, Any]
    fingerprint: str
    folder: Path
    simulated: bool


@dataclass
class Record:
    """All that a campaign needs to know of a stored run without opening it, kept small.

    `stored` is the SHA-256 of its file. `units` maps the names of `values` to their units; it is
    JSON text, as are `flags`, `budget` and `versions`.
    """

    run: str
    file: str
    fingerprint: str
    simulated: bool
    code: str
    inputs: dict[str, Digest]
    stored: str
    units: str
    values: "array[float]"
    flags: str
    budget: str
    versions: str

    def __post_init__(self) -> None:
        self.inputs = {name: Digest(*found) for name, found in self.inputs.items()}
        self.values = array("d", self.values)
        self.units, self.versions = sys.intern(self.units), sys.intern(self.versions)


class Reduced(NamedTuple):
    """A run's record, and the content of its file."""

    record: Record
    content: bytes


def reduce_run(task: Task) -> Reduced | str:
    """Reduce one run, or say why that cannot be done."""
    try:
        return _reduced(task)
    except TanklabError as error:
        reason = str(error)
    except Exception as error:  # whatever one recording sets off, the others go on
        reason = f"unexpected {type(error).__name__}: {error} (reduce --debug shows where)"
    if task.folder.name:
        reason = reason.replace(f"{task.folder}{os.sep}", "")
    return " ".join(reason.split())


def _reduced(task: Task) -> Reduced:
    result, digests = reduce_traced(task.kind, task.file, task.keys, task.folder)
    values, attrs = scalars(result), result.attrs
    units = json.dumps({name: result.variables[name].attrs["units"] for name in values})
    attrs |= {"run": task.run, "scalars": units} | ({"simulated": 1} if task.simulated else {})
    content = dataset_bytes(result)
    record = Record(
        task.run,
        task.file,
        task.fingerprint,
        task.simulated,
        attrs["code_sha256"],
        digests,
        hashlib.sha256(content).hexdigest(),
        units,
        array("d", values.values()),
        attrs["flags"],
        attrs["budget"],
        attrs["versions"],
    )
    return Reduced(record, content)
