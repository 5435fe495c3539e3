"""A campaign that cannot be meant as it is written gets one line, and writes nothing."""

import pytest
from campaigns import campaign, contents, edit

import tanklab

BAD_CAMPAIGNS = [
    ('"forced"', '"forsed"', "did you mean 'forced'"),
    ('kind = "forced"', "", "needs kind ="),
    ('runs = "runs.csv"', "", "runs = is needed"),
    ('runs = "runs.csv"', "runs = true", "runs=True"),
    ("runs.csv", "log.csv", "log.csv: No such file"),
    ("runs.csv", "*.tdms", "matches no recording"),
    ("runs.csv", "r1.csv", "needs a column 'file'"),
    ("runs.csv", "data\\logs.csv", "write a path with /"),
    ("title", "titel", "did you mean 'title'"),
    ('title = "Plates"', "rho = 998", "belongs under [settings]"),
    ("mass = 8.0", 'mass = 8\nlabels = "x"', "belongs at the top"),
    ("breadth", "bredth", "did you mean 'breadth'"),
    ('"500 mm"', "500 mm", "go in plain quotes"),
    ('"500 mm"', "“500 mm”", "go in plain quotes"),
    ("mass =", "mass\u3000=", "full-width blank"),
    ('"500 mm"', '"5 kg"', "breadth=5 kg"),
    ('"500 mm"', "-0.5", "greater than 0"),
    ('"500 mm"', "nan", "not a number"),
    ('"500 mm"', "2026-01-01", "breadth="),
    ('force = "Fz"', "", "force= is needed"),
    ("8.0", "8.0\nmass = 9", "mass = 9"),
    ("8.0", "8.0\n[settings.wave]\ndepth = 1", "did you mean 'waves'"),
    ("8.0", '8.0\n[fit]\nlaw = "slit-plate"', "two brackets"),
    ("8.0", '8.0\n[[fit]]\nlaw = "slit-plat"', "did you mean 'slit-plate'"),
    ("8.0", "8.0\n[repeats]", "by= is needed"),
    ("8.0", "8.0\n[full_scale]\nscale = 0", "[full_scale]: scale=0"),
]
BAD_LOGS = [
    (" ", "empty"),
    ("file\n", "no recording"),
    ("name\nr1.csv\n", "needs a column 'file'"),
    ("file\nlost.csv\n", "nor is any other recording"),
    ("file\nr1.csv\nother/r1.csv\n", "two runs have the id 'r1'"),
    ("run,file\nA,r1.csv\na,r1.csv\n", "two runs have the id 'a'"),
    ("file,bredth\nr1.csv,0.4\n", "but 'breadth' is"),
    ("file,Breadth [mm]\nr1.csv,400\n", "but 'breadth' is"),
    ("file,breadth_mm\nr1.csv,400\n", "but 'breadth' is"),
    ("file,exlude\nr1.csv,bent\n", "but 'exclude' is"),
    ("file,breadth [kg]\nr1.csv,1\n", "the column 'breadth [kg]'"),
    ("file,mass,mass [g]\nr1.csv,8,8000\n", "both give mass"),
    ('file,note\nr1.csv,"open\nr2.csv,x\n', "quotation mark"),
    ("file,note\nr1.csv,a\nr1.csv,b\nr2.csv,a,b\n", "line 4 has 3 cells"),
]


@pytest.fixture
def refusal(tmp_path, cli):
    def refused(*words):
        before = contents(tmp_path)
        line = cli("run", *(words or [tmp_path]), "--no-report").error
        assert contents(tmp_path) == before
        assert not (tmp_path / "processed/.tanklab").exists()
        return line

    return refused


@pytest.mark.parametrize(("old", "new", "cause"), BAD_CAMPAIGNS)
def test_a_bad_campaign_file(tmp_path, refusal, old, new, cause):
    edit(campaign(tmp_path, 1) / "campaign.toml", old, new)
    assert cause in refusal()


@pytest.mark.parametrize(("log", "cause"), BAD_LOGS)
def test_a_bad_run_log(tmp_path, refusal, log, cause):
    campaign(tmp_path, 1, log=log)
    assert cause in refusal()


def test_bad_arguments(tmp_path, refusal):
    assert "tanklab init" in refusal()
    assert "no such file" in refusal(tmp_path / "lost")
    campaign(tmp_path, 1)
    assert "at least 1" in refusal(tmp_path, "--jobs", 0)
    assert "is a file" in refusal(tmp_path, "-o", tmp_path / "r1.csv")
    assert "did you mean 'r1'" in refusal(tmp_path, "--pictures", "r11")
    assert "not a campaign" in refusal(tmp_path / "runs.csv")
    (tmp_path / "campaign.toml").rename(tmp_path / "campaign.toml.txt")
    assert "Notepad" in refusal()


def test_the_output_replaces_nothing_of_the_user_s(tmp_path, refusal):
    (campaign(tmp_path, 1) / "results.csv").write_text("file\nr1.csv\n")
    assert "not written by tanklab" in refusal(tmp_path, "-o", tmp_path)
    edit(tmp_path / "campaign.toml", "runs.csv", "results.csv")
    assert "would replace the input" in refusal(tmp_path, "-o", tmp_path)


def test_a_label_that_may_mean_a_setting_is_remarked_on(tmp_path):
    campaign(tmp_path, 1, log="file,water density,model,time\nr1.csv,1025,3,9:30\n")
    (problem,) = tanklab.run(tmp_path, report=False).problems
    assert "'water density' is only a label. If it means 'rho'" in problem


def test_a_declared_label_is_no_setting(tmp_path):
    campaign(tmp_path, 1, log="file,period,Mass\nr1.csv,9,9\n", top='labels = ["period", "Mass"]')
    study = tanklab.run(tmp_path, report=False)
    assert (study.table["period"][0], study.problems) == (pytest.approx(1.25, rel=1e-3), [])
