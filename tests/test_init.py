"""From a folder of recordings to a campaign."""

import re
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest

import tanklab
from reduction.experiments import KINDS


@pytest.fixture
def folder(tmp_path):
    time = np.arange(0, 12, 0.02)
    frame = pd.DataFrame({"time [s]": time, "z [mm]": 50 * np.sin(5 * time), '荷重"A [N]': time})
    for name in ("run10.csv", "run2.csv", "=odd.csv", "day2/run2.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        frame.to_csv(tmp_path / name, index=False)
    (tmp_path / "thoughts.txt").write_text("The tank was cold today.")
    return tmp_path


def test_the_flume_files_become_a_report_with_one_edit(cli, shared, tmp_path):
    shutil.copytree(shared / "data" / "flume", flume := tmp_path / "flume")
    assert cli("init", "harmonics", flume).status == 0
    text = (flume / "campaign.toml").read_text("utf-8")
    assert "#   Fy [N]" in text
    (flume / "campaign.toml").write_text(text.replace('# signal = ""', 'signal = "WP_3"'), "utf-8")
    assert cli("run", flume, "-o", tmp_path / "out", "--jobs", 1).status == 0
    table = pd.read_csv(tmp_path / "out" / "results.csv", dtype={"run": str}).set_index("run")
    assert table.loc["1102_1", "A1"] == pytest.approx(0.0196, rel=0.02)
    assert (tmp_path / "out" / "report.html").exists()
    assert len(list((tmp_path / "out" / "pictures").iterdir())) == 3


@pytest.mark.parametrize("kind", KINDS)
def test_the_campaign_is_toml_with_or_without_its_hashes(folder, kind):
    text = tanklab.init(kind, folder).read_text("utf-8")
    assert tomllib.loads(text)["kind"] == kind
    assert "#   z [mm]" in text
    everything = tomllib.loads(re.sub(r"(?m)^# (?=\w+ = |\[\[)", "", text))
    assert {"start", "end"} < set(everything["settings"])


def test_the_log_lists_every_recording_once_and_excludes_what_is_none(folder):
    settings = tomllib.loads(tanklab.init("forced", folder, mass=8).read_text("utf-8"))["settings"]
    assert settings == {"mass": 8, "force": '荷重"A'}
    log = pd.read_csv(folder / "runs.csv", keep_default_na=False)
    assert list(log["file"]) == [
        *("./=odd.csv", "day2/run2.csv", "run2.csv", "run10.csv", "thoughts.txt")
    ]
    assert log["run"].is_unique
    assert not log["run"].str.startswith("=").any()
    assert list(log["exclude"] != "") == [False] * 4 + [True]


def test_a_campaign_kept_apart_from_its_recordings_runs(folder, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    campaign = tanklab.init("harmonics", folder, home, signal="z")
    table = tanklab.run(campaign, home / "out", report=False, jobs=1).table
    assert list(table["status"]) == ["ok"] * 4 + ["excluded"]
    np.testing.assert_allclose(table["A1"][:4], 0.05, rtol=1e-4)
    assert not (folder / "campaign.toml").exists()


def test_nothing_is_overwritten(cli, folder):
    (folder / "runs.csv").write_text("mine")
    assert cli("init", "forced", folder).status == 0
    assert (folder / "runs.csv").read_text() == "mine"
    assert 'runs = "runs-2.csv"' in (folder / "campaign.toml").read_text("utf-8")
    assert "exists already" in cli("init", "forced", folder).error


def test_bad_input_writes_nothing(cli, folder):
    (empty := folder / "empty").mkdir()
    assert "forced" in cli("init", "forcd", folder).error
    assert "breadth" in cli("init", "forced", folder, "bredth=1").error
    assert "not a folder" in cli("init", "forced", folder / "run2.csv").error
    assert "no recording" in cli("init", "forced", empty).error
    assert not list(folder.rglob("*.toml"))
