"""tanklab inspect and tanklab.read, on files whose contents are known."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image
from text_forms import HEAD, ROWS, saved

import tanklab

VALUES = np.loadtxt(ROWS, delimiter=",")


def test_json_has_the_statistics_in_the_units_of_the_file(cli, tmp_path):
    found, z = cli("inspect", saved(tmp_path, [HEAD, *ROWS]), "--json").json, VALUES[:, 1]
    assert (list(found), found["flags"]) == (["format", "channels", "flags"], [])
    numbers = {
        "samples": 400,
        "rate": 100,
        "first": z[0],
        "mean": z.mean(),
        "min": z.min(),
        "max": z.max(),
    }
    assert found["channels"][0] == pytest.approx({"name": "z", "unit": "mm"} | numbers)


def test_text_tells_the_guesses_as_settings_that_can_be_given(cli, tmp_path):
    lines = ["Prüfung 5", *(row.replace(",", ";").replace(".", ",") for row in [HEAD, *ROWS])]
    path = saved(tmp_path, lines, "cp1252")
    guesses = "encoding=cp1252 delimiter=semicolon decimal=comma data_line=3"
    assert guesses in cli("inspect", path).out
    assert cli("inspect", path, *guesses.split()).out == cli("inspect", path).out


def test_every_guess_can_be_overridden(tmp_path):
    path = saved(tmp_path, ["time,p,q", "clock,z,Fz", "s,cm,kN", "ms,mm,N", *ROWS])
    keys = {"header_line": 2, "units_line": 3, "data_line": 15, "time": "clock", "time_unit": "min"}
    found = tanklab.read(path, **keys)
    assert {name: found[name].units for name in found} == {"z": "cm", "Fz": "kN"}
    np.testing.assert_allclose(found["time"], 60 * VALUES[10:, 0])
    assert list(tanklab.read(path, header_line=0, units_line=0)) == ["ch2", "ch3"]


def test_repeated_names_are_told_apart_and_flagged_only_when_used(cli, tmp_path):
    path = saved(tmp_path, ["time,F [N],F [N]", *ROWS])
    assert list(tanklab.read(path)) == ["F", "F_2"]
    words = ("reduce", "harmonics", path, "--json")
    assert "repeated_name" in cli(*words, "signal=F").codes
    assert "repeated_name" not in cli(*words, "signal=F_2").codes


def test_case_is_free_only_where_it_tells_nothing(cli, tmp_path):
    path = saved(tmp_path, ["time,fz,Fz", *ROWS])
    assert "'fz' or 'Fz'" in cli("reduce", "harmonics", path, "signal=FZ").error
    found = cli("reduce", "harmonics", path, "signal=Fz", "--json").json
    assert found["A1"] == pytest.approx(120, rel=1e-4)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", "time,波,z"),
        ("euc_jp", "時間,変位,荷重"),
        ("gbk", "时间,位移,力"),
        ("cp1252", "Zeit,Größe,µ"),
    ],
)
def test_code_pages(tmp_path, encoding, names):
    assert list(tanklab.read(saved(tmp_path, [names, *ROWS], encoding))) == names.split(",")[1:]


def test_a_thousand_channels(tmp_path):
    values = np.random.default_rng(0).normal(size=(30, 1000))
    np.savetxt(path := tmp_path / "wide.txt", values, "%.4f")
    np.testing.assert_allclose(tanklab.read(path, rate=10).to_dataarray().T, values, atol=1e-4)


def test_frames_and_datasets_read_as_the_file_does(tmp_path):
    recording = tanklab.read(path := saved(tmp_path, [HEAD, *ROWS]))
    frame = pd.read_csv(path, index_col=0)
    stamps = pd.Timestamp("2024") + pd.to_timedelta(np.arange(400) * 10, "ms")
    dated = frame.reset_index(drop=True).assign(time=stamps.astype(str))
    for source in (pd.read_csv(path), frame, dated, recording, recording.expand_dims("run")):
        xr.testing.assert_allclose(tanklab.read(source), recording)
        assert tanklab.read(source)["z"].units == "mm"


def test_the_plot_is_the_only_file_written(cli, tmp_path):
    path, picture = saved(tmp_path, [HEAD, *ROWS]), tmp_path / "run.png"
    assert ".png" in cli("inspect", path, "--plot", tmp_path / "run.csv").error
    assert cli("inspect", path, "--plot", picture, "--json").json["channels"]
    assert set(tmp_path.iterdir()) == {path, picture}
    with Image.open(picture) as image:
        assert image.width > 500
