"""Spoilt and ambiguous text: a flag or an error that names the place, never a silent misread."""

import numpy as np
import pytest
from text_forms import HEAD, ROWS, forced_run, saved

import tanklab
from reduction.readers import decoding

FORCED = ("displacement=z", "force=Fz", "breadth=0.5", "mass=8")


def said(found, code):
    return " ".join(flag.message for flag in found.flags if flag.code == code)


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ("0.98,abc,1.5", "text_cell", "'abc' on line 100"),
        ("0.98,#VALUE!,1.5", "text_cell", "line 100"),
        ("0.98,1.2.3,1.5", "text_cell", "line 100"),
        ("0.98,+OVER,1.5", "over_range", "line 100"),
        ("0.98,inf,1.5", "over_range", "line 100"),
        ("0.98,-9999,1.5", "over_range", "sample 99"),
        ("0.98,9.9e37,1.5", "over_range", "sample 99"),
        ("0.98,NaN,1.5", "missing_samples", "sample 99"),
        ("0.98,,1.5", "missing_samples", "sample 99"),
        ("0.98,1.5", "ragged_rows", "line 100"),
        ("0.98,1,5,1.5", "ragged_rows", "line 100"),
        ("# paused", "rows_skipped", "line 100"),
        (HEAD, "rows_skipped", "line 100"),
        ("\0\0\0\0", "rows_skipped", "line 100"),
        ("", "gap", "t = 0.97 s"),
        ("0.50,1.5,1.5", "time_order", "sample 99"),
    ],
)
@pytest.mark.parametrize("block", [2**22, 1500])
def test_a_spoilt_row_is_named(tmp_path, monkeypatch, block, row, code, words):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block)
    found = tanklab.inspect(saved(tmp_path, [HEAD, *ROWS[:98], row, *ROWS[99:]]))
    assert words in said(found, code)
    assert found.channels[0]["max"] == pytest.approx(50, rel=1e-3)


@pytest.mark.parametrize("at", [0, 4, 200, 399])
@pytest.mark.parametrize("row", ["OVER,OVER", "abc,1.5", "1.5,abc"])
def test_no_row_of_an_untimed_file_goes_unannounced(tmp_path, at, row):
    rows = [line.partition(",")[2] for line in ROWS]
    rows[at] = row
    found = tanklab.inspect(saved(tmp_path, ["z,Fz", *rows]), rate=100)
    assert [channel["name"] for channel in found.channels] == ["z", "Fz"]
    assert f"ine {at + 2}" in " ".join(flag.message for flag in found.flags)


def test_a_line_of_words_early_in_bare_numbers_is_no_header(tmp_path):
    found = tanklab.inspect(saved(tmp_path, [*ROWS[:4], "ERR,BAD,X", *ROWS[5:]]))
    assert found.channels[0]["samples"] == 399
    assert "line 5" in said(found, "rows_skipped")


@pytest.mark.parametrize("lost", [2, 5, 12])
def test_a_file_cut_within_its_last_line(tmp_path, lost):
    path = saved(tmp_path, [HEAD, *ROWS])
    path.write_bytes(path.read_bytes()[:-lost])
    found = tanklab.inspect(path)
    assert "line 401" in said(found, "truncated")
    assert found.channels[1]["samples"] == 399


@pytest.mark.parametrize(
    "footer", [["", "Checksum", "12345"], ["2024-05-01 10:00:00"], ["400 rows"], ["Mean,1.5,2.5"]]
)
def test_a_footer_is_noted_and_not_flagged(tmp_path, footer):
    found = tanklab.inspect(saved(tmp_path, [HEAD, *ROWS, *footer]))
    assert (found.flags, found.channels[0]["samples"]) == ([], 400)
    assert any("footer" in note for note in found.notes)


def test_damaged_text_gives_only_our_own_error(tmp_path):
    rng, path = np.random.default_rng(1), saved(tmp_path, ["dt = 10 ms", HEAD, *ROWS[:40]])
    whole = path.read_bytes()
    for _ in range(150):
        data = np.frombuffer(whole[: rng.integers(1, 2 * len(whole))], np.uint8).copy()
        spots = rng.integers(data.size, size=rng.integers(1, 30))
        data[spots] = rng.choice(list(b'\0\n\r\t ,;."-:e9#\x83\xff'), spots.size)
        path.write_bytes(data.tobytes())
        try:
            tanklab.inspect(path)
        except tanklab.TanklabError as error:
            assert str(path) in str(error)


def test_1_234_could_be_either(tmp_path):
    path = saved(tmp_path, ["z\tFz", *(f"1,{100 + i}\t2,{200 + i}" for i in range(50))])
    with pytest.raises(tanklab.TanklabError, match=r"line 2.*decimal=comma or decimal=point"):
        tanklab.read(path, rate=10)
    assert float(tanklab.read(path, rate=10, decimal=",")["z"][0]) == 1.1
    assert float(tanklab.read(path, rate=10, decimal="point")["z"][0]) == 1100


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([], "empty"),
        ([HEAD], "no rows of numbers"),
        (["z,Fz", *(row.partition(",")[2] for row in ROWS)], "rate="),
        (["Sampling rate: 1,000 Hz", "z,Fz", *(row.partition(",")[2] for row in ROWS)], "rate="),
        ([HEAD, *(row.replace(".", ",") for row in ROWS)], "delimiter="),
        ([row.replace(".", ",") for row in ROWS], "delimiter="),
        (["12,5", "13,25", "14,1"], "decimal=comma or delimiter=comma"),
        (["time [m],z,Fz", *ROWS], "time_unit="),
        (["t1 [s],t2 [s],z", *(f"{i},{2 * i},1.5" for i in range(50))], "time="),
        ([HEAD, *ROWS, *ROWS], "from 3.99 s to 0 s at sample 401"),
        ([HEAD, *(f"{i},{i % 7},2.5" for i in range(50))], "'Fz' is flat"),
        ([HEAD, *ROWS[:3]], "only 3 samples"),
        (['{"time": [0, 1], "z": [1, 2]}'], "JSON"),
        (["<?xml version='1.0'?>", "<a>1</a>"], "XML"),
        (["version https://git-lfs.github.com/spec/v1", "size 12"], "Git LFS"),
        ([",".join(["1.5"] * 10_001)] * 2, "limit is 10,000"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_in_one_line(cli, tmp_path, lines, words):
    path = saved(tmp_path, lines)
    error = cli("reduce", "forced", path, *FORCED, "-o", tmp_path / "out").error
    assert words in error and path.name in error
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("force=Fx", "did you mean 'Fz'"),
        ("bredth=1", "did you mean 'breadth'"),
        ("breadth=-0.5", "greater than 0"),
        ("breadth=5kg", "cannot be converted to m"),
        ("mass=nan", "not a number"),
        ("force=z", "'mm', which cannot be converted to N"),
        ("force_unit=V", "needs a gain: give force_gain="),
        ("force_unit=με", "needs a gain"),
        ("force_unit=counts", "needs a gain"),
        ("force_gain=0", "cannot be zero"),
        ("force_delay=4mm", "cannot be converted to s"),
        ("force_delay=100", "share no stretch"),
        ("time=tiem", "did you mean 'time'"),
        ("start=100", "spans 0 to 3.99 s"),
        ("encoding=klingon", "no such encoding"),
        ("zero=2:1", "must end after it starts"),
        ("zero=nowhere.csv", "nowhere.csv"),
        ("more_files=nowhere.csv", "nowhere.csv"),
    ],
)
def test_a_bad_setting_is_refused_in_one_line(cli, tmp_path, key, words):
    others = [word for word in FORCED if word.split("=")[0] != key.split("=")[0]]
    assert words in cli("reduce", "forced", saved(tmp_path, [HEAD, *ROWS]), *others, key).error


def test_a_missing_file_and_a_folder(cli, tmp_path):
    assert "nowhere.csv" in cli("inspect", tmp_path / "nowhere.csv").error
    assert "a folder" in cli("inspect", tmp_path).error


def test_a_file_past_the_limit_is_refused_unread(cli, tmp_path, monkeypatch):
    path = saved(tmp_path, [HEAD, *ROWS])
    facts = type("Facts", (), {"st_size": 5 * 10**9})
    with monkeypatch.context() as patch, pytest.raises(tanklab.TanklabError, match="4,000 MB"):
        patch.setattr(type(path), "stat", lambda *_, **__: facts)
        tanklab.read(path)


@pytest.mark.parametrize("code", ["gap", "missing_samples", "clipping"])
def test_faults_of_a_record_reach_the_result(cli, tmp_path, code):
    table = np.transpose(forced_run())
    if code == "gap":
        table = np.delete(table, slice(700, 710), axis=0)
    elif code == "missing_samples":
        table[700:710, 2] = np.nan
    else:
        table[:, 2] = table[:, 2].clip(max=100)
    path = tmp_path / "run.csv"
    np.savetxt(path, table, "%.6f", ",", header="time [s],z [m],Fz [N]")
    assert code in cli("reduce", "forced", path, *FORCED, "--json").codes


def test_rate_against_the_file_is_used_and_flagged(tmp_path):
    found = tanklab.inspect(saved(tmp_path, [HEAD, *ROWS]), rate=200)
    assert found.channels[0]["rate"] == 200
    assert "100 Hz" in said(found, "rate_mismatch")
    lost = saved(tmp_path, [HEAD, *ROWS[:50], *ROWS[60:]])
    assert "t = 0.49 s" in said(tanklab.inspect(lost, rate=100), "gap")


@pytest.mark.parametrize(("first", "step"), [(0, 10), (45425.5, 1 / 86400)])
def test_time_with_no_unit_and_an_odd_step_is_flagged(tmp_path, first, step):
    path = saved(tmp_path, ["time,z", *(f"{first + i * step:.9f},{i % 7}.5" for i in range(50))])
    assert "time_unit=" in said(tanklab.inspect(path), "unit_assumed")
    assert not tanklab.inspect(path, time_unit="ms").flags
