"""Workers of any number and sort give the bytes that one process does."""

import os
import subprocess
import sys

import numpy as np
import pytest
from campaigns import campaign, contents, record, rows
from threadpoolctl import threadpool_info

import tanklab
from tanklab.campaign import cluster, dispatch
from tanklab.workers import WorkerDied, spread

UNGUARDED_SCRIPT = """
import multiprocessing, sys, tanklab
multiprocessing.set_start_method("spawn")
print(tanklab.run(*sys.argv[1:], jobs=2, report=False).table["status"].tolist())
"""


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """A campaign with a bad run, and its output from one process."""
    folder = campaign(tmp_path_factory.mktemp("plates"), log="file\nr1.csv\nr2.csv\nr3.csv\nr4.csv")
    return folder, contents(tanklab.run(folder, jobs=1, report=False).folder)


def test_two_workers_under_spawn_in_a_script_without_a_main_guard(alone, tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    said = subprocess.check_output([sys.executable, script, alone[0], tmp_path / "out"], text=True)
    assert said == "['ok', 'ok', 'ok', 'failed']\n"
    assert contents(tmp_path / "out") == alone[1]


def threads_or_death(task):
    if task == "die":
        os._exit(3)
    np.ones((2, 2)) @ np.ones(2)
    return max(pool["num_threads"] for pool in threadpool_info())


def test_workers_have_one_blas_thread_and_a_deadly_task_fails_alone(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    answers = dict(spread(threads_or_death, ["die", "a", "b"], 2))
    assert isinstance(answers["die"], WorkerDied)
    assert "status 3" in str(answers.pop("die"))
    assert answers == {"a": 1, "b": 1}


def test_the_earlier_result_of_a_run_outlasts_its_worker(tmp_path, monkeypatch, cli):
    output = tanklab.run(campaign(tmp_path, 1), report=False).folder
    before = (output / "runs/r1.nc").read_bytes()
    record(tmp_path / "r1.csv", Ca=2)
    monkeypatch.setattr(dispatch, "reduce_run", lambda task: WorkerDied("its worker died"))
    assert cli("run", tmp_path, "--no-report").status == 1
    assert rows(output / "results.csv")["r1"]["error"] == "its worker died"
    assert (output / "runs/r1.nc").read_bytes() == before


@pytest.mark.parametrize(
    ("worth", "expected"), [(1e9, [(4, 1), (0, 1)]), (0.0, [(4, 4)]), (0.2, [(4, 1), (2, 2)])]
)
def test_all_cores_help_unless_the_work_is_too_quick(alone, tmp_path, monkeypatch, worth, expected):
    calls, ticks = [], iter([1.0, 1.0, 2.0, 3.0, 4.0])

    def counted(function, tasks, count):
        calls.append((len(tasks), count))
        return spread(function, tasks, 1)

    monkeypatch.setattr(dispatch, "spread", counted)
    monkeypatch.setattr(dispatch, "worker_count", lambda jobs: 8)
    monkeypatch.setattr(dispatch, "perf_counter", lambda: next(ticks))
    monkeypatch.setattr(dispatch, "WORTH_SECONDS", worth)
    assert contents(tanklab.run(alone[0], tmp_path, report=False).folder) == alone[1]
    assert calls == expected


def test_a_dask_cluster_on_loopback(alone, tmp_path, cli, monkeypatch):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0, threads_per_worker=2, local_directory=tmp_path, **loopback
    ) as local:
        words = ["run", alone[0], "--no-report", "--scheduler", local.scheduler_address, "-o"]
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "WORKER_SECONDS", 0.1)
            assert "no worker" in cli(*words, tmp_path / "out").error
        local.scale(2)
        assert cli(*words, tmp_path / "out").status == 1
        assert local.scheduler.n_tasks == 4
    assert contents(tmp_path / "out") == alone[1]


def test_a_scheduler_that_does_not_answer_and_a_missing_extra(alone, tmp_path, cli, monkeypatch):
    distributed = pytest.importorskip("distributed")

    def refuse(*args, **options):
        raise OSError("Timed out")

    words = ["run", alone[0], "-o", tmp_path, "--scheduler", "inproc://nobody"]
    monkeypatch.setattr(distributed, "Client", refuse)
    assert "no scheduler answers" in cli(*words).error
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "tanklab[dask]" in cli(*words).error


def test_a_terminal_shows_progress(alone, tmp_path, cli, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "4/4" in cli("run", alone[0], "-o", tmp_path, "--no-report").err
