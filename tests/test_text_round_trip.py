"""Delimited text, written in known forms by independent code and read back."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import codes
from text_forms import CHOICES, PLATE, Form, forced_run, write

import tanklab
from reduction.readers import decoding

NAMES = {"cp932": ["変位", "荷重", "Ｆｘ"], "cp1252": ["Höhe", "Côté", "a°"]}


def check_random_form(path, seed):
    rng = np.random.default_rng(seed)
    form, rate = Form.random(rng), float(rng.choice([50, 128, 200, 256]))
    time = np.arange(int(rng.integers(3 * rate, 3 * rate + 100))) / rate
    names = NAMES.get(form.encoding, ["z", "荷重", "WP_1"])[: rng.integers(1, 4)]
    channels = [
        (name, str(unit), rng.normal(size=time.size) * 10.0 ** rng.integers(-2, 4))
        for name, unit in zip(names, rng.choice(["mm", "N", "kPa", "m/s2"], 3), strict=False)
    ]
    recording = tanklab.read(write(path, form, time, channels))
    assert list(recording.data_vars) == names, form
    assert not codes(recording), form
    np.testing.assert_allclose(recording["time"], time, atol=0.02 / rate, err_msg=str(form))
    for name, unit, values in channels:
        assert recording[name].attrs == {"units": unit}, form
        np.testing.assert_allclose(recording[name], values, rtol=1e-6, atol=1e-6)


def test_random_forms_read_back(tmp_path):
    for seed in range(100):
        check_random_form(tmp_path / "run.txt", seed)


def test_block_edges_lose_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 4099)
    for seed in range(1000, 1025):
        check_random_form(tmp_path / "run.txt", seed)


def reduced(path, form, names=("z", "Fz"), **keys):
    time, z, force = forced_run()
    write(path, form, time, [(names[0], "mm", 1e3 * z), (names[1], "N", force)])
    return tanklab.reduce("forced", path, **PLATE | keys)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return reduced(tmp_path_factory.mktemp("clean") / "run.csv", Form())


def same(result, clean):
    for name in ("Ca", "Cd"):
        assert float(result[name]) == pytest.approx(
            float(clean[name]), rel=1e-5
        )  # files hold 6 decimals
    assert codes(result) == codes(clean)


@pytest.mark.parametrize(
    ("key", "value"), [(key, value) for key, values in CHOICES.items() for value in values[1:]]
)
def test_every_form_reduces_as_the_clean_file(tmp_path, clean, key, value):
    form = replace(Form(delimiter=";" if key == "decimal" else ","), **{key: value})
    same(reduced(tmp_path / "run.dat", form), clean)


@pytest.mark.parametrize(
    ("names", "typed"),
    [
        ((" Z ", "ＦＺ"), ("z", "Fz")),
        (("変位", "荷重　１"), ("変位", "荷重1")),
        (("z", "Fz"), ("z", "Fz [N]")),
    ],
)
def test_names_match_as_people_type_them(tmp_path, clean, names, typed):
    keys = {"displacement": typed[0], "force": typed[1]}
    same(reduced(tmp_path / "run.csv", Form(encoding="cp932"), names, **keys), clean)


@pytest.mark.parametrize("timed", [True, False])
def test_no_header_at_all(tmp_path, clean, timed):
    np.savetxt(path := tmp_path / "run.txt", np.transpose(forced_run()[not timed :]))
    keys = {"displacement": f"ch{1 + timed}", "force": f"ch{2 + timed}"}
    keys |= {"displacement_unit": "m", "force_unit": "N", "rate": None if timed else 200}
    same(tanklab.reduce("forced", path, **PLATE | keys), clean)


def test_a_workbook_reduces_as_the_clean_file(tmp_path, clean):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Notes on the test"])
    page = book.create_sheet("Run 1")
    for row in [
        ["Plate 5"],
        [],
        ["time", "z", "Fz"],
        ["s", "m", "N"],
        *np.transpose(forced_run()).tolist(),
    ]:
        page.append(row)
    book.save(path := tmp_path / "run.xlsx")
    same(tanklab.reduce("forced", path, sheet="run 1", **PLATE), clean)
    same(tanklab.reduce("forced", path, **PLATE), clean)


def test_many_blocks_keep_their_order_when_later_rows_are_shorter(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 4099)
    values = np.random.default_rng(0).integers(0, 10, 20_000).astype(float)
    cells = [f"{v:.30f}" if i < 200 else f"{v:.0f}" for i, v in enumerate(values)]
    cells[15_000], values[15_000] = "", np.nan
    rows = "".join(f"{i},{cell}\n" for i, cell in enumerate(cells))
    (path := tmp_path / "run.csv").write_text(f"time [s],F [N]\n{rows}")
    recording = tanklab.read(path)
    np.testing.assert_array_equal(recording["F"], values)
    np.testing.assert_array_equal(recording["time"], np.arange(values.size))
