"""Stored files against xarray's and h5py's own readers, and the kept output of format 1."""

import datetime
import json
import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from campaigns import KEYS, campaign, oscillation, rows
from helpers import codes

import tanklab

FORMAT_1 = Path(__file__).parent / "data" / "format-1.zip"


@pytest.fixture(scope="module")
def result():
    return tanklab.reduce("forced", oscillation(), **KEYS, mass_u=0.1)


def test_xarray_and_h5py_read_what_was_stored(result, tmp_path):
    tanklab.save_result(result, path := tmp_path / "結果.nc")
    with xr.open_dataset(path) as plain:
        assert plain.identical(result)
        plain.to_netcdf(tmp_path / "again.nc")
    assert tanklab.open_result(tmp_path / "again.nc").identical(result)
    with h5py.File(path) as file:
        assert (file["Ca"][()], file["F1"].attrs["units"]) == (float(result["Ca"]), "N")
        assert file.attrs["format_version"] == 1


def test_save_load_and_save_again_with_awkward_attributes(result, tmp_path):
    kept = {"none": None, "yes": True, "empty": "", "list": [1, "a", None], "map": {"a": False}}
    kept |= {"huge": 2**80, "np": np.False_}
    times = {
        "when": datetime.datetime(2026, 3, 1, 9, 30),
        "stamp": np.datetime64("2026-03-01T09:30:00"),
        "pandas": pd.Timestamp("2026-03-01 09:30"),
    }
    odd = result.assign_attrs(kept | times).assign(good=result["cycle_Ca"] > 1, who="青木")
    odd["Ca"].attrs |= kept
    tanklab.save_result(odd, first := tmp_path / "1.nc")
    loaded = tanklab.open_result(first)
    assert loaded.identical(odd.assign_attrs(dict.fromkeys(times, "2026-03-01T09:30:00")))
    assert loaded.attrs["yes"] is True
    tanklab.save_result(loaded, first)
    assert tanklab.open_result(first).identical(loaded)
    xr.load_dataset(first).to_netcdf(tmp_path / "2.nc")


def test_a_result_shows_its_numbers_and_is_still_a_dataset(result):
    assert isinstance(result, xr.Dataset)
    assert "added-mass coefficient" in repr(pickle.loads(pickle.dumps(result)))
    assert xr.concat([result[["Ca"]]] * 2, "run")["Ca"].shape == (2,)


def test_the_tables_agree(tmp_path):
    log = "file,plate / 板,depth [mm],exclude\nr1.csv,A,250,\nr2.csv,,,bent\n"
    study = tanklab.run(campaign(tmp_path, 2, log=log), report=False)
    pd.testing.assert_frame_equal(tanklab.open_study(study.folder).table, study.table)
    text = pd.read_csv(study.folder / "results.csv")
    with xr.open_dataset(study.folder / "results.nc") as plain:
        assert (
            float(plain["Ca"].sel(run="r1"))
            == study.table["Ca"][0]
            == pytest.approx(text["Ca"][0], rel=1e-14)
        )
        assert (plain["damping"].units, plain["depth"].units) == ("N s/m", "mm")
        assert list(plain["status"].values) == ["ok", "excluded"]
        plain.to_netcdf(tmp_path / "again.nc")


def test_a_newer_format_is_refused_by_name_and_left_alone(tmp_path, cli):
    output = tanklab.run(campaign(tmp_path, 1), report=False).folder
    for path in (output / "runs/r1.nc", output / "results.nc"):
        with h5py.File(path, "r+") as file:
            file.attrs["format_version"] = 2
        before = path.read_bytes()
        with pytest.raises(tanklab.TanklabError, match="stored format 2"):
            tanklab.open_result(path)
        assert "stored format 2" in cli("verify", output).error
        assert "stored format 2" in cli("run", tmp_path, "--no-report").error
        assert path.read_bytes() == before


@pytest.mark.parametrize("keep", [0, 100, 20_000])
def test_a_damaged_file(result, tmp_path, keep):
    tanklab.save_result(result, path := tmp_path / "r.nc")
    path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(tanklab.TanklabError, match="damaged"):
        tanklab.open_result(path)


def test_the_kept_output_of_format_1_still_opens(tmp_path, cli):
    """The archive holds a simulated campaign and its output. It is never to be made again."""
    shutil.unpack_archive(FORMAT_1, tmp_path)
    study = tanklab.open_study(output := tmp_path / "processed")
    assert list(study.table["status"]) == ["ok", "ok", "flagged", "excluded", "failed"]
    assert (study.labels, study.simulated) == (["condition", "板"], True)
    assert study.pooled["Ca"][0] == pytest.approx(1.1, rel=1e-3)
    assert study.full_scale["period"][0] == pytest.approx(2.5, rel=1e-3)
    result = study.load("r3")
    assert float(result["Ca"]) == float(rows(output / "results.csv")["r3"]["Ca"])
    assert (result["cycle_Ca"].dims, codes(result)) == (("cycle",), {"few_cycles"})
    assert json.loads(result.attrs["settings"])["mass_u"] == 0.1
    assert "few_cycles" in repr(result)
    assert study.unit_of("F1", "r3") == "N"
    assert cli("predict", output / "fits.json", "KC=0.5", "--json").json["Ca"] == pytest.approx(
        1.199063, abs=1e-6
    )
    assert [check.status for check in tanklab.verify(output)] == ["ok"] * 3
    assert tanklab.run(tmp_path, report=False).table["status"][0] == "ok"
