"""An output folder: its lock, its runs/, and the index that says which of them are up to date.

The index is a line a run, added before the run's file is put in place. A line counts only while
that file has the digest that it states, so no moment of interruption can leave a wrong result.
"""

import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from reduction.errors import OutputError
from tanklab.campaign.layout import FOLDERS, PRIVATE, REPORT, TABLES, run_file
from tanklab.campaign.plan import Plan
from tanklab.campaign.receipt import drop_receipt
from tanklab.campaign.runs import Run
from tanklab.campaign.tasks import Record, Reduced
from tanklab.files import remove_partial, replacing, write_together, writing
from tanklab.netcdf import NewerFormat, read_attributes
from tanklab.provenance import Digest, code_digest, digest, stamp


class Store:
    """Made by `open_store`. `records` holds the latest record of each run, by its id."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._index = index_path(plan.output)
        self.records, self._tidy = read_index(self._index)
        self._digests: dict[str, Digest | None] = {}

    def is_current(self, run: Run) -> bool:
        """Whether the stored result came from these files, these settings and this code."""
        record = self.records.get(run.id)
        return (
            record is not None
            and (record.file, record.fingerprint) == (run.file, run.fingerprint)
            and (record.code, record.simulated) == (code_digest(), self._plan.simulated)
            and all(self._is_unchanged(record, name) for name in record.inputs)
            and self._is_whole(record)
        )

    def _is_unchanged(self, record: Record, name: str) -> bool:
        before, path = record.inputs[name], self._plan.folder / name
        if before.settled and before.stamp == stamp(path):
            return True
        if name not in self._digests:
            self._digests[name] = digest(path)
        now = self._digests[name]
        if now is None or now.sha256 != before.sha256:
            return False
        record.inputs[name], self._tidy = now, False
        return True

    def _is_whole(self, record: Record) -> bool:
        found = digest(run_file(self._plan.output, record.run))
        return found is not None and found.sha256 == record.stored

    def add(self, reduced: Reduced) -> None:
        """Store one run."""
        record = replace(reduced.record)  # which shares its long texts with the other records
        path = run_file(self._plan.output, record.run)
        earlier = self.records.get(record.run)
        if path.exists() and not (earlier and self._is_whole(earlier)):
            _check_ours(path, damaged=earlier is not None)
        with replacing(path) as scratch:
            scratch.write_bytes(reduced.content)
            with writing(self._index), self._index.open("a", encoding="ascii") as index:
                index.write(f"\n{_line(record)}")
        self._tidy &= record.run not in self.records
        self.records[record.run] = record

    def keep_only(self, runs: Collection[str]) -> None:
        """Remove the results of all other runs, where they are still as they were written."""
        for run in [run for run in self.records if run not in runs]:
            if self._is_whole(self.records.pop(run)):
                with writing(path := run_file(self._plan.output, run)):
                    path.unlink()
            self._tidy = False
        if not self._tidy:
            with replacing(self._index) as scratch, scratch.open("w", encoding="ascii") as index:
                index.writelines(f"\n{_line(record)}" for record in self.records.values())


def index_path(output: Path) -> Path:
    """Where an output folder has its index."""
    return output / PRIVATE / "index.jsonl"


def _line(record: Record) -> str:
    return json.dumps(vars(record), default=list)


def read_index(path: Path) -> tuple[dict[str, Record], bool]:
    """The latest record of each run, and whether the index holds nothing else."""
    records, lines = {}, 0
    with suppress(OSError), path.open("rb") as index:
        for line in filter(bytes.strip, index):
            lines += 1
            with suppress(ValueError, TypeError, AttributeError):  # cut short, or another version's
                record = Record(**json.loads(line))
                records[record.run] = record
    return records, lines == len(records)


@contextmanager
def open_store(plan: Plan) -> Iterator[Store]:
    """Take the output folder for this process alone. The lock goes with the process."""
    _check_output(plan)
    private = plan.output / PRIVATE
    with writing(plan.output):
        private.mkdir(parents=True, exist_ok=True)
        lock = FileLock(private / "lock", timeout=0)
        try:
            lock.acquire()
        except Timeout:
            raise OutputError(
                f"{plan.output} is being written by another tanklab run; wait for it to end, or "
                "choose another folder with -o"
            ) from None
    try:
        drop_receipt(plan.output)
        for folder in (".", PRIVATE, *FOLDERS):
            remove_partial(plan.output / folder)
        write_together({private / "raw.json": _whereabouts(plan)})
        yield Store(plan)
    finally:
        lock.release()


def _whereabouts(plan: Plan) -> bytes:
    """Where the raw files are: from the output, should the two be moved together, and outright."""
    places = [str(plan.folder.resolve())]
    with suppress(ValueError):  # on another drive
        places.insert(0, Path(os.path.relpath(places[0], plan.output.resolve())).as_posix())
    return json.dumps(places).encode()


def raw_folders(output: Path) -> list[Path]:
    """The places where the raw files of an output folder may be."""
    try:
        places = json.loads((output / PRIVATE / "raw.json").read_bytes())
    except (OSError, ValueError):
        places = []
    return [output / place for place in (*places, "..", "raw", "../raw")]


def _check_output(plan: Plan) -> None:
    """Refuse an output folder in which the campaign would write over what is not its own."""
    output = plan.output.resolve()
    if output.exists() and not output.is_dir():
        raise OutputError(f"{plan.output} is a file, and the output needs a folder")
    files = [*(output / n for n in (*TABLES, REPORT)), *(run_file(output, r.id) for r in plan.runs)]
    names = {file.name for file in files}
    for path in plan.inputs():
        if path.name in names and path.resolve() in files:
            raise OutputError(f"the output would replace the input {path}; choose another with -o")
    if (output / "results.nc").exists():
        _check_ours(plan.output / "results.nc", damaged=(output / PRIVATE).exists())
    elif not (output / PRIVATE).exists():
        for name in (*TABLES, REPORT):
            if (output / name).exists():
                raise OutputError(_in_the_way(plan.output / name))


def _check_ours(path: Path, *, damaged: bool = False) -> None:
    """A file may be replaced if it is a result in a known format, or one that was `damaged`."""
    try:
        read_attributes(path)
    except NewerFormat:
        raise
    except OutputError:
        if not damaged:
            raise OutputError(_in_the_way(path)) from None


def _in_the_way(path: Path) -> str:
    return f"{path} was not written by tanklab; move it, or choose another folder with -o"
