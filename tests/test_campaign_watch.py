"""Watching, on a clock that the test turns."""

import shutil

import pytest
from campaigns import campaign, contents, edit, oscillation, record

import tanklab
from tanklab.campaign import watch
from tanklab.campaign.runner import Options


def watching(folder):
    return watch.Watch(folder, None, Options(report=False), quiet=3)


def settle(watcher, now):
    """What the watcher says once all files have been left alone for long enough."""
    watcher.poll(now)
    return watcher.poll(now + 4)


def test_a_file_that_is_still_growing_is_waited_for(tmp_path):
    watcher = watching(campaign(tmp_path, 1, log="file\nr1.csv\nr2.csv\n"))
    assert settle(watcher, 0).problems == ["Waiting for the files of r2."]
    text = oscillation(Ca=1.5).to_csv(index=False)
    for now, share in enumerate((0.2, 0.4, 0.6, 0.8, 1, 1, 1), 10):
        if now < 15:
            (tmp_path / "r2.csv").write_text(text[: int(share * len(text))])
        assert watcher.poll(now) is None
    study = watcher.poll(17)
    assert (study.reused, study.problems) == (1, [])
    assert list(study.table["Ca"]) == pytest.approx([1.1, 1.5], rel=2e-3)
    assert watcher.poll(30) is None
    assert contents(study.folder) == contents(
        tanklab.run(tmp_path, tmp_path / "o", report=False).folder
    )


def test_a_slip_in_the_campaign_file_is_said_once_and_ends_nothing(tmp_path):
    watcher = watching(campaign(tmp_path, 1))
    settle(watcher, 0)
    edit(tmp_path / "campaign.toml", "mass", "mas")
    assert "did you mean 'mass'" in str(watcher.poll(10))
    assert watcher.poll(11) is None
    edit(tmp_path / "campaign.toml", "mas = 8.0", "mass = 9.0")
    assert settle(watcher, 20).table["mass"][0] == 9


@pytest.mark.parametrize("runs", ["logger/*.csv", "runs.csv"])
def test_a_drive_that_drops_out_costs_no_result(tmp_path, runs):
    edit(campaign(tmp_path, 0, log="file\nlogger/a.csv\n") / "campaign.toml", "runs.csv", runs)
    watcher = watching(tmp_path)
    settle(watcher, 0)
    record(tmp_path / "logger/a.csv")
    before = contents(settle(watcher, 10).folder)
    shutil.rmtree(tmp_path / "logger")
    settle(watcher, 20)
    assert contents(tmp_path / "processed") == before


def test_the_command_watches_until_ctrl_c(tmp_path, cli, monkeypatch):
    class Clock:
        now = 0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds
            if self.now > 10:
                raise KeyboardInterrupt

    monkeypatch.setattr(watch, "time", Clock())
    outcome = cli("run", campaign(tmp_path, 1), "--watch", "--no-report")
    assert (outcome.status, outcome.out.count("1 run: 1 ok")) == (0, 1)


def test_a_file_that_is_written_to_during_its_reduction_fails(tmp_path, monkeypatch):
    from reduction import engine

    reduce = engine.reduce

    def while_the_logger_writes(*args):
        with (tmp_path / "r1.csv").open("a") as file:
            file.write("12.5,0,0\n")
        return reduce(*args)

    monkeypatch.setattr(engine, "reduce", while_the_logger_writes)
    study = tanklab.run(campaign(tmp_path, 1), report=False)
    assert "changed while it was being read" in study.table["error"][0]
