"""Whatever breaks a campaign off, the next run ends with the bytes of an undisturbed one."""

import errno
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from campaigns import campaign, contents, edit, record, rows

import tanklab

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")

FREEZING = """
import os, signal, sys
from tanklab.cli import main
stored = []
def hook(event, args):
    if event == "os.rename" and str(args[1]).endswith(".nc"):
        stored.append(args[1])
        if len(stored) == 2:
            os.kill(os.getpid(), signal.SIGSTOP)
sys.addaudithook(hook)
sys.exit(main())
"""


def run(folder, output=None, **options):
    return tanklab.run(folder, output, report=False, **options)


def visible(folder):
    return {name: data for name, data in contents(folder).items() if "/." not in f"/{name}"}


@pytest.fixture
def changed(tmp_path):
    """A campaign that has run, after which r1 was recorded again, r3 struck out and r4 added."""
    folder = campaign(tmp_path / "plates")
    run(folder)
    record(folder / "r1.csv", Ca=2)
    record(folder / "r4.csv")
    edit(folder / "runs.csv", "r3", "r4")
    return folder


@posix
def test_killed_before_each_step_that_writes(changed, tmp_path):
    script, start = Path(__file__).with_name("killed_campaigns.py"), changed / "processed"
    subprocess.run([sys.executable, script, changed, start, tmp_path / "killed"], check=True)
    old, new = contents(start), contents(tmp_path / "undisturbed")
    outputs = list((tmp_path / "killed").iterdir())
    assert len(outputs) > 15
    for output in outputs:
        left = visible(output)
        assert left.keys() >= old.keys() & new.keys()
        assert all(data in (old.get(name), new.get(name)) for name, data in left.items())
        assert run(changed, output).reused == sum(
            left.get(f"runs/{name}.nc") == new[f"runs/{name}.nc"] for name in ("r1", "r2", "r4")
        )
        assert contents(output) == new


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    """Eight runs, and their undisturbed output."""
    log = "run,file,mass\n" + "".join(f"{i},r{i % 3 + 1}.csv,{8 + i / 100}\n" for i in range(8))
    folder = campaign(tmp_path_factory.mktemp("many"), log=log)
    return folder, contents(run(folder, jobs=1).folder)


@pytest.fixture
def started(many, tmp_path):
    """The command at work with two workers, frozen as it stores its second result."""
    words = ["-c", FREEZING, "run", many[0], "-o", tmp_path, "--no-report", "--jobs", "2"]
    process = psutil.Popen(
        [sys.executable, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            until(lambda: process.status() in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE))
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()


@posix
@pytest.mark.parametrize(
    ("name", "status", "said"), [("SIGINT", 130, "tanklab: interrupted\n"), ("SIGKILL", -9, "")]
)
def test_a_signal_leaves_no_worker_and_loses_no_result(many, started, tmp_path, name, status, said):
    workers = started.children()
    started.send_signal(getattr(signal, name))
    started.resume()
    assert (started.wait(), started.stderr.read(), len(workers)) == (status, said, 2)
    until(lambda: all(map(ended, workers)))
    assert run(many[0], tmp_path, jobs=1).reused >= 1
    assert contents(tmp_path) == many[1]


@posix
def test_neither_a_second_run_nor_a_dead_worker_disturbs_the_first(many, started, tmp_path, cli):
    assert "another tanklab run" in cli("run", many[0], "-o", tmp_path).error
    started.children()[0].kill()
    started.resume()
    assert started.wait() == 0
    assert contents(tmp_path) == many[1]


@pytest.mark.parametrize("room", range(4))
def test_a_full_disk(changed, tmp_path, cli, monkeypatch, room):
    output, write, written = changed / "processed", Path.write_bytes, []
    old, new = contents(output), contents(run(changed, tmp_path / "undisturbed").folder)

    def filling(path, content):
        written.append(path)
        if len(written) > room:
            write(path, content[: len(content) // 2])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", filling)
        assert "No space left" in cli("run", changed, "--no-report").error
    left = contents(output)
    assert all(left[name] == old[name] for name in old if name != "runs/r1.nc")
    assert all(data in (old.get(name), new.get(name)) for name, data in left.items())
    assert contents(run(changed).folder) == new


def test_an_index_cut_short_costs_one_run(changed):
    output = run(changed).folder
    before, index = contents(output), output / ".tanklab/index.jsonl"
    index.write_bytes(index.read_bytes()[:-50])
    assert run(changed).reused == 2
    assert contents(output) == before


def test_results_that_are_open_in_excel(changed, cli, monkeypatch):
    output, replace = changed / "processed", os.replace
    before = contents(output)

    def as_on_windows(source, target):
        if Path(target).name == "results.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_on_windows)
        line = cli("run", changed, "--no-report").error
    assert "results.csv cannot be written; if it is open in Excel" in line
    assert contents(output)["results.nc"] == before["results.nc"]
    assert run(changed).reused == 3


def test_no_id_leads_out_of_the_output(tmp_path):
    ids = ["../../up", f"{tmp_path}/absolute", "..\\back", "..", "CON", "a:b", "a?b", "板" * 200]
    folder = campaign(
        tmp_path / "plates", 1, log="run,file\n" + "".join(f"{i},r1.csv\n" for i in ids)
    )
    before = contents(tmp_path)
    study = run(folder)
    added = contents(tmp_path).keys() - before.keys()
    assert len(list(study.folder.glob("runs/*.nc"))) == len(ids) == len(added) - 3
    assert [study.load(name).attrs["run"] for name in ids] == ids
    assert list(rows(study.folder / "results.csv")) == ids


def test_only_what_tanklab_wrote_is_removed(changed, cli):
    runs, raw = changed / "processed/runs", (changed / "r2.csv").stat()
    mine = [runs / "mine.nc", runs / "r3.nc", runs.parent / "pooled.csv", runs / "r4.nc"]
    for path in mine:
        path.write_text("mine")
    assert "r4.nc was not written by tanklab" in cli("run", changed, "--no-report").error
    mine.pop().unlink()
    run(changed, force=True)
    assert [path.read_text() for path in mine] == ["mine"] * 3
    assert (changed / "r2.csv").stat().st_ctime_ns == raw.st_ctime_ns


def test_results_outlast_a_drive_that_is_not_there(changed, cli):
    before = contents(changed / "processed")
    for path in changed.glob("r?.csv"):
        path.unlink()
    assert "no such file" in cli("run", changed, "--no-report").error
    assert contents(changed / "processed") == before
