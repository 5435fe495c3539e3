"""A campaign against single reductions and the truth behind its simulated recordings."""

import hashlib
import json
import os
import shutil
from datetime import datetime

import openpyxl
import pytest
from campaigns import KEYS, SETTINGS, campaign, contents, edit, oscillation, record, rows

import tanklab
from tanklab.campaign import store
from tanklab.simulate.rig import write_recording


def run(folder, output=None, **options):
    return tanklab.run(folder, output, report=False, **options)


def redone(folder, **options):
    totals = []
    run(folder, progress=lambda done, total: totals.append(total), **options)
    return totals[0]


def test_each_row_is_the_single_reduction_and_the_truth(tmp_path):
    study = run(campaign(tmp_path))
    table = rows(tmp_path / "processed/results.csv")
    for number in (1, 2, 3):
        row, file = table[f"r{number}"], tmp_path / f"r{number}.csv"
        alone = tanklab.reduce("forced", file, **KEYS)
        assert row["status"] == "ok"
        assert float(row["Ca"]) == pytest.approx(1 + number / 10, rel=2e-3)
        for name in ("Ca", "Cd", "Cd_u", "KC"):
            assert float(row[name]) == pytest.approx(float(alone[name]), rel=1e-9)
        assert row["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()
    attrs = study.load("r3").attrs
    assert attrs["sha256"] == row["sha256"]
    assert json.loads(attrs["settings"]).items() >= {"rho": 1000, "g": 9.80665}.items()
    assert {"tanklab", "python", "numpy", "scipy"} <= json.loads(attrs["versions"]).keys()


def test_a_bad_run_fails_alone(tmp_path, cli):
    log = "file,breadth [mm],exclude\nr1.csv,,\nr2.csv,-5,\nr3.csv,,bent\nlost.csv,,\nempty.csv,,\n"
    (campaign(tmp_path, log=log) / "empty.csv").touch()
    outcome = cli("run", tmp_path, "--no-report")
    assert outcome.status == 1
    assert "5 runs: 1 ok, 3 failed, 1 excluded" in outcome.out
    errors = {run: row["error"] for run, row in rows(tmp_path / "processed/results.csv").items()}
    assert (errors["r1"], errors["r3"]) == ("", "bent")
    assert "breadth" in errors["r2"]
    assert "No such file" in errors["lost"]
    assert "empty" in errors["empty"]
    assert str(tmp_path) not in "".join(errors.values())


def test_the_log_overrides_the_settings_and_carries_labels(tmp_path):
    log = "run,file,breadth [cm],force_gain,plate,amplitude [mm],note\n"
    log += "007,r1.csv,,,板 A,20,=1+1\nB,r1.csv,100,,B,20,\nC,r1.csv,,-1,C,20,\n"
    study = run(campaign(tmp_path, 1, log=log))
    first, wide, flipped = rows(study.folder / "results.csv").values()
    assert float(wide["added_mass"]) == pytest.approx(float(first["added_mass"]))
    assert float(wide["Ca"]) == pytest.approx(float(first["Ca"]) / 8)
    assert (flipped["status"], first["status"]) == ("flagged", "ok")
    assert "negative_drag" in flipped["flags"]
    assert (first["run"], first["plate"], first["note"]) == ("007", "板 A", "'=1+1")
    assert study.labels == ["plate", "amplitude_label [mm]", "note"]
    assert tanklab.open_study(study.folder).labels == study.labels


def test_a_header_gives_its_unit_to_a_stretch_at_rest(tmp_path):
    study = run(campaign(tmp_path, 1, log="file,zero [ms]\nr1.csv,1250\n"))
    assert json.loads(study.load("r1").attrs["settings"])["zero"] == 1.25


def test_kinds_can_be_mixed(tmp_path):
    log = "run,file,kind\na,r1.csv,\nb,r1.csv,harmonics\nc,r1.csv,forsed\n"
    table = run(campaign(tmp_path, 1, log=log, more='[settings.harmonics]\nsignal = "z"')).table
    assert list(table["status"]) == ["ok", "ok", "failed"]
    assert table["A1"][1] == pytest.approx(0.02, rel=1e-3)
    assert "did you mean 'forced'" in table["error"][2]


def test_a_pattern_finds_recordings_and_not_the_output(tmp_path):
    edit(campaign(tmp_path, 2) / "campaign.toml", "runs.csv", "**/*.csv")
    (tmp_path / "runs.csv").unlink()
    record(tmp_path / "r10.CSV")
    record(tmp_path / "day 2/r1.csv")
    for _ in range(2):
        assert list(run(tmp_path).table["run"]) == ["day 2/r1", "r1", "r2", "r10"]


def test_a_workbook_is_a_run_log(tmp_path):
    edit(campaign(tmp_path, 2) / "campaign.toml", "runs.csv", "runs.xlsx")
    book = openpyxl.Workbook()
    for row in (["Plate tests"], [], ["Run", "File", "mass [g]", "date"]):
        book.active.append(row)
    book.active.append([1, "r1.csv", 8000, datetime(2026, 3, 1)])
    book.active.append([2, "r2.csv", 8000.0, None])
    book.save(tmp_path / "runs.xlsx")
    table = run(tmp_path).table
    assert list(table["run"]) == ["1", "2"]
    assert list(table["Ca"]) == pytest.approx([1.1, 1.2], rel=2e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_files_as_notepad_and_excel_save_them(tmp_path, encoding):
    record(tmp_path / "data/r1.csv", Ca=1.1)
    toml = f'title = "有孔平板の強制振動試験"\nkind = "forced"\nruns = "runs.csv"\n{SETTINGS}'
    log = "file;breadth [m];備考\ndata\\r1.csv;0,5;静かな水面で計測した\n;;\n"
    for name, text in (("campaign.toml", toml), ("runs.csv", log)):
        (tmp_path / name).write_text(text, encoding, newline="\r\n")
    study = run(tmp_path)
    assert study.title == "有孔平板の強制振動試験"
    assert list(study.table["備考"]) == ["静かな水面で計測した"]
    assert list(study.table["Ca"]) == pytest.approx([1.1], rel=2e-3)


def test_fits_are_stored_and_one_that_fails_costs_nothing(tmp_path):
    more = '[[fit]]\nformula = "Ca = a + b*amplitude"\n[[fit]]\nformula = "Cx = a*KC"'
    study = run(campaign(tmp_path, 4, more=more))
    (fit,) = json.loads((study.folder / "fits.json").read_text("utf-8"))["fits"]
    assert (fit["a"], fit["b"]) == pytest.approx((1, 5), rel=0.01)
    assert [problem[:9] for problem in study.problems] == ["[[fit]] 2"]


def test_nothing_is_written_into_a_folder_called_raw(tmp_path):
    before = contents(campaign(tmp_path / "raw/plates", 1))
    assert run(tmp_path / "raw/plates").folder == tmp_path / "processed/plates"
    assert contents(tmp_path / "raw/plates") == before


def test_only_what_changed_is_redone(tmp_path, monkeypatch):
    log = "file,mass,tare,who\nr1.csv,,,me\nr2.csv,8,,me\nr3.csv,,air\\t.csv,me\n"
    record(campaign(tmp_path, log=log) / "air/t.csv", Ca=0, Cd=0)
    assert [redone(tmp_path), redone(tmp_path)] == [3, 0]
    os.utime(tmp_path / "r1.csv")
    edit(tmp_path / "runs.csv", "me", "you")
    edit(tmp_path / "campaign.toml", '"500 mm"', "0.5  # the same")
    assert redone(tmp_path) == 0
    assert rows(tmp_path / "processed/results.csv")["r1"]["who"] == "you"
    changes = [
        lambda: record(tmp_path / "r1.csv", Ca=2),
        lambda: edit(tmp_path / "runs.csv", ",8,", ",9,"),
        lambda: record(tmp_path / "air/t.csv", Ca=0, Cd=0, seed=1),
        lambda: (tmp_path / "processed/runs/r1.nc").unlink(),
        lambda: (tmp_path / "processed/runs/r2.nc").write_bytes(b"damaged"),
    ]
    for change in changes:
        change()
        assert redone(tmp_path) == 1
    assert contents(tmp_path / "processed") == contents(run(tmp_path, tmp_path / "fresh").folder)
    assert redone(tmp_path, force=True) == 3
    monkeypatch.setattr(store, "code_digest", lambda: "another version")
    assert redone(tmp_path) == 3


def test_a_change_that_keeps_size_and_time_is_seen(tmp_path, cli):
    file = campaign(tmp_path, 1) / "r1.csv"
    cli("run", tmp_path, "--no-report")
    before = file.stat()
    edit(file, "Fz [N]", "Fz [V]")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert cli("run", tmp_path, "--no-report").status == 1
    assert not list((tmp_path / "processed/runs").iterdir())


def test_a_campaign_that_is_moved_is_not_redone(tmp_path):
    run(campaign(tmp_path / "a", 1))
    assert redone(shutil.copytree(tmp_path / "a", tmp_path / "b")) == 0


def test_the_quick_answer_stands_only_while_nothing_changes(tmp_path, cli, monkeypatch):
    from tanklab.campaign import runner

    edit(campaign(tmp_path, 1) / "campaign.toml", "runs.csv", "r?.csv")
    calls, real = [], runner.run
    monkeypatch.setattr(runner, "run", lambda *a, **k: calls.append(a) or real(*a, **k))
    (tmp_path / "processed/tables").mkdir(parents=True)
    changes = [
        lambda: None,
        lambda: record(tmp_path / "r2.csv"),
        lambda: oscillation(Ca=3).to_csv(tmp_path / "r2.csv", index=False),
        lambda: edit(tmp_path / "campaign.toml", "8.0", "9.0"),
        lambda: (tmp_path / "processed/results.csv").unlink(),
        lambda: (tmp_path / "processed/tables/forced.tex").touch(),
    ]
    for count, change in enumerate(changes, 1):
        change()
        cli("run", tmp_path, "--no-report")
        assert "up to date already" in cli("run", tmp_path, "--no-report").out
        assert len(calls) == count


def test_a_report_that_was_left_behind_is_called_outdated(tmp_path):
    report = run(campaign(tmp_path, 1)).folder / "report.html"
    report.touch()
    assert not run(tmp_path).problems
    os.utime(report, (0, 0))
    assert "earlier results" in run(tmp_path).problems[0]


def test_a_fit_does_not_average_away_the_gain_that_all_runs_share(tmp_path):
    more = 'force_gain_u = 0.02\n[[fit]]\nformula = "Cd = a + b*KC"\n'
    (fit,) = run(campaign(tmp_path, 4, more=more)).fits
    again = tanklab.fit("Cd = a + b*KC", tmp_path / "processed/results.csv")
    for each in (fit, again):
        assert each.constants["a"].u == pytest.approx(0.02 * 6, rel=0.03)
    assert tanklab.flags(fit) == fit.flags


def test_a_virtual_rigs_recordings_are_known_as_simulated(tmp_path):
    campaign(tmp_path, 2)
    write_recording(tmp_path / "r1.csv", oscillation())
    assert "(simulated)" in repr(tanklab.reduce("forced", tmp_path / "r1.csv", **KEYS))
    assert not run(tmp_path).simulated
    write_recording(tmp_path / "r2.csv", oscillation())
    assert run(tmp_path).simulated
