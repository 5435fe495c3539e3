"""Stored results against raw files that are then changed, lost and moved."""

import json
import shutil

import pytest
from campaigns import KEYS, campaign, record

import tanklab


@pytest.fixture
def folder(tmp_path):
    folder = campaign(tmp_path / "plates", log="file,tare\nr1.csv,\nr2.csv,\nr3.csv,air.csv\n")
    record(folder / "air.csv", Ca=0, Cd=0)
    tanklab.run(folder, report=False)
    return folder


def statuses(path, **options):
    return [check.status for check in tanklab.verify(path, **options)]


def test_each_result_that_no_longer_matches_is_named(folder, cli):
    assert cli("verify", folder) == (0, "3 of 3 results match their raw files.\n", "")
    record(folder / "air.csv", Ca=0, Cd=0, seed=1)
    (folder / "r2.csv").unlink()
    outcome = cli("verify", folder / "processed")
    assert outcome.status == 1
    assert "r2: missing: r2.csv" in outcome.out
    assert "r3: changed: air.csv" in outcome.out
    found = json.loads(cli("verify", folder / "processed", "--json").out)
    assert (found["checked"], [fault["run"] for fault in found["faults"]]) == (3, ["r2", "r3"])
    assert statuses(folder / "processed/runs/r3.nc") == ["changed"]


def test_results_that_are_lost_or_altered(folder):
    runs = folder / "processed/runs"
    (runs / "r1.nc").unlink()
    result = tanklab.open_result(runs / "r2.nc")
    tanklab.save_result(result.assign(Ca=2 * result["Ca"]), runs / "r2.nc")
    assert statuses(folder) == ["damaged", "damaged", "ok"]


def test_folders_that_were_moved(folder, tmp_path, cli):
    apart = shutil.copytree(folder / "processed", tmp_path / "archive/results")
    assert statuses(apart) == ["ok"] * 3
    moved = folder.rename(tmp_path / "moved")
    assert statuses(moved) == ["ok"] * 3
    assert "--raw" in cli("verify", apart).out
    shutil.rmtree(apart / ".tanklab")
    assert statuses(apart, raw=moved) == ["ok"] * 3


def test_a_single_reduction(tmp_path, cli):
    record(file := tmp_path / "r.csv")
    assert "no stored results" in cli("verify", tmp_path).error
    assert "no stored results" in cli("verify", tmp_path / "lost").error
    keys = [f"{key}={value}" for key, value in KEYS.items()]
    assert cli("reduce", "forced", file, *keys, "-o", tmp_path / "out").status == 0
    assert statuses(tmp_path / "out") == ["ok"]
    record(file, seed=1)
    assert statuses(tmp_path / "out") == ["changed"]
