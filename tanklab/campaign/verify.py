"""Check stored results against the raw files that they came from."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from reduction.errors import OutputError
from tanklab.campaign.layout import FILE_NAME, default_output, run_file
from tanklab.campaign.single import SUFFIX
from tanklab.campaign.store import index_path, raw_folders, read_index
from tanklab.campaign.stored import open_study
from tanklab.netcdf import NewerFormat, read_attributes
from tanklab.provenance import digest

Hasher = Callable[[Path], str | None]


class Check(NamedTuple):
    """`status` is ok, changed, missing or damaged; `detail` says which file, and how."""

    run: str
    status: str
    detail: str = ""


def verify(path: str | Path, /, *, raw: str | Path | None = None) -> list[Check]:
    """Check each result of an output folder, or one stored result. Every file is read in full.

    `raw` is the folder that the recordings' paths start from, if they have been moved.
    """
    path, given = Path(path), [] if raw is None else [Path(raw)]
    if (path / FILE_NAME).exists() and not (path / "results.nc").exists():
        path = default_output(path / FILE_NAME)
    hasher = cache(_sha256)
    if path.is_file():
        if path.name != "results.nc":
            places = given or raw_folders(path.parent.parent)
            return [_check_file(path, path.name.removesuffix(SUFFIX), places, hasher, not given)]
        path = path.parent
    checks = list(_check_campaign(path, given or raw_folders(path), hasher))
    for file in sorted(path.glob(f"*{SUFFIX}")):
        places = given or [path.parent, path]
        checks.append(_check_file(file, file.name.removesuffix(SUFFIX), places, hasher, not given))
    if not checks and not (path / "results.nc").exists():
        raise OutputError(f"{path} holds no stored results")
    return checks


def _sha256(path: Path) -> str | None:
    found = digest(path)
    return found and found.sha256


def _check_campaign(output: Path, places: Sequence[Path], hasher: Hasher) -> Iterator[Check]:
    """The runs of the table, and those that an interrupted campaign stored after it."""
    records, _ = read_index(index_path(output))
    tabled: dict[str, str] = {}
    files = [record.file for record in records.values()]
    if (output / "results.nc").exists():
        done = open_study(output).table.query("sha256 != ''")
        tabled, files = dict(zip(done["run"], done["sha256"], strict=True)), [*files, *done["file"]]
    folder = _likeliest(places, files)
    for run in {**tabled, **records}:
        path = run_file(output, run)
        if run not in tabled and not path.exists():
            continue
        check = _check_file(path, run, [folder], hasher, False)
        if check.status != "ok":
            yield check
        elif run in records and hasher(path) != records[run].stored:
            yield Check(run, "damaged", f"{path} is not as it was written")
        elif tabled.get(run) not in (None, read_attributes(path)["sha256"]):
            yield Check(run, "changed", "the table has the result of an earlier recording")
        else:
            yield check


def _likeliest(places: Sequence[Path], files: Sequence[str]) -> Path:
    return next((p for p in places if any((p / file).is_file() for file in files)), places[0])


def _check_file(
    path: Path, run: str, places: Sequence[Path], hasher: Hasher, own_folder: bool
) -> Check:
    try:
        attrs = read_attributes(path)
    except NewerFormat:
        raise
    except OutputError as error:
        return Check(run, "damaged", str(error))
    inputs = json.loads(attrs.get("inputs", "{}"))
    if not attrs.get("sha256"):
        return Check(run, "missing", "it was not reduced from a file")
    if own_folder and "folder" in attrs:
        places = [Path(attrs["folder"]), *places]
    return _compare(run, inputs, _likeliest(places, list(inputs)), hasher)


def _compare(run: str, inputs: Mapping[str, str], folder: Path, hasher: Hasher) -> Check:
    for name, sha256 in inputs.items():
        if (found := hasher(folder / name)) is None:
            return Check(run, "missing", f"{name} cannot be read in {folder.resolve()}")
        if found != sha256:
            return Check(run, "changed", f"{name} is not the file that was used")
    return Check(run, "ok")
