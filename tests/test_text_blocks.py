"""Text that is read in many blocks, on several threads, is read as it would be in one."""

import os
import threading
import time

import numpy as np
import pytest
from text_forms import HEAD, ROWS, saved

import tanklab
from reduction import readers
from reduction.readers import decoding
from reduction.readers.body import Body
from reduction.readers.options import ReadOptions
from reduction.readers.relay import relay


@pytest.fixture(params=[1, 3])
def threads(request, monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 700)
    monkeypatch.setattr(os, "cpu_count", lambda: request.param)


@pytest.mark.parametrize("mark", [",", " "])
@pytest.mark.parametrize(
    ("spoil", "code"),
    [("{},7", "ragged_rows"), ("{}x", "text_cell"), ('{},"7', "ragged_rows")],
)
def test_a_fault_is_found_wherever_in_a_block_it_lies(tmp_path, threads, mark, spoil, code):
    rows = ROWS[:160]
    for at in range(70, 110):  # more than a block
        lines = ["t,z,Fz", *rows[:at], spoil.format(rows[at]), *rows[at + 1 :]]
        path = saved(tmp_path, [line.replace(",", mark) for line in lines])
        (flag,) = [flag for flag in tanklab.inspect(path).flags if flag.code == code]
        assert f"line {at + 2}" in flag.message
        expected = np.loadtxt(rows, delimiter=",")
        expected[at, 2] = np.nan
        expected = np.delete(expected, at, 0) if code == "ragged_rows" else expected
        found = tanklab.read(path)
        np.testing.assert_allclose(found["Fz"], expected[:, 2], rtol=1e-15)
        np.testing.assert_allclose(found["time"], expected[:, 0], rtol=1e-15)


def test_a_short_row_is_named_where_blanks_separate_and_words_come_last(tmp_path, threads):
    rows = [f"{row.replace(',', ' ')} ok" for row in ROWS]
    rows[200] = rows[200].removesuffix(" ok")
    flags = tanklab.inspect(saved(tmp_path, ["t z Fz state", *rows])).flags
    assert ["line 202" in flag.message for flag in flags if flag.code == "ragged_rows"] == [True]


@pytest.mark.parametrize("wanted", [None, ["a"]])
@pytest.mark.parametrize("last", ["3", "ok"])
def test_a_misplaced_line_end_is_named_though_the_cells_add_up(tmp_path, wanted, last):
    rows = [f"{i / 100},1.5,2.5,{last}" for i in range(400)]
    rows[200:202] = [f"2.0,1.5,2.5,{last},2.01", f"1.5,2.5,{last}"]
    path = saved(tmp_path, ["t [s],a,b,c", *rows])
    found = readers.read(path, ReadOptions(), wanted=wanted)
    assert found["a"].values.tolist() == [1.5] * 398
    (flag,) = [flag for flag in tanklab.flags(found) if flag.code == "ragged_rows"]
    assert flag.message.startswith("2 row(s)")
    assert "line 202" in flag.message


@pytest.mark.parametrize("times", [0, 3, 255, 256, 999])
def test_separators_are_counted_line_by_line(times):
    rng = np.random.default_rng(times)
    for _ in range(100):
        counts = np.maximum(0, times + rng.choice([0] * 8 + [-256, -1, 1, 256], 3))
        block = b"".join(b"1," * n + b"\n" for n in counts)
        assert decoding.each_line_holds(block, ",", times) == (counts == times).all()


@pytest.mark.parametrize("at", [0, 200, 399])
@pytest.mark.parametrize("footer", [[], ["", "Total,-88888,-88888"]])
def test_a_stand_in_is_found_in_any_block_whatever_the_footer(tmp_path, threads, at, footer):
    rows = [*ROWS[:at], f"{at / 100},-9999,1.5", *ROWS[at + 1 :]]
    found = tanklab.read(saved(tmp_path, [HEAD, *rows, *footer]))
    assert np.flatnonzero(np.isnan(found["z"].values)).tolist() == [at]


@pytest.mark.parametrize(
    "odd", ["{} 1.5 NaN", "{} 1.5 2.5 7", "x{} 1.5 2.5"], ids=["missing", "long", "no clock"]
)
def test_an_odd_row_leaves_later_blocks_to_pandas(tmp_path, monkeypatch, odd):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 700)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    slow, by_hand = [], Body._by_hand
    monkeypatch.setattr(Body, "_by_hand", lambda body, b: (slow.append(b), by_hand(body, b)))
    clocks = [f"10:00:{i / 10:04.1f}" for i in range(500)]
    for at in range(70, 110):  # more than a block
        rows = [f"{clock} 1.5 2.5" for clock in clocks]
        rows[at] = odd.format(clocks[at])
        slow.clear()
        tanklab.read(saved(tmp_path, ["time a b", *rows]))
        assert b"".join(slow).count(b"\n") < 60


def test_answers_are_taken_in_order_however_long_each_takes(threads):
    blocks, taken = [bytes([n]) for n in range(60)], []
    pauses = np.random.default_rng(0).uniform(0, 0.003, len(blocks))

    def work(block):
        time.sleep(pauses[block[0]])
        return block[0]

    relay(blocks, work, lambda block, answer: taken.append((block, answer)))
    assert taken == list(zip(blocks, range(60), strict=True))


@pytest.mark.parametrize("stage", ["fetch", "work", "take"])
@pytest.mark.parametrize("at", range(5))
@pytest.mark.parametrize("error", [OSError, KeyboardInterrupt])
def test_an_error_on_any_thread_reaches_the_caller(threads, stage, at, error):
    taken, before = [], threading.active_count()

    def passing(here, block):
        if (here, block[0]) == (stage, at):
            raise error
        return block

    with pytest.raises(error):
        relay(
            (passing("fetch", bytes([n])) for n in range(50)),
            lambda block: passing("work", block),
            lambda block, _: taken.append(passing("take", block)[0]),
        )
    assert taken == list(range(at))[: len(taken)]
    assert threading.active_count() <= before


@pytest.mark.parametrize("at", range(100, 108))
def test_one_bare_return_among_windows_line_ends(tmp_path, monkeypatch, at):
    monkeypatch.setattr(decoding, "_CACHED", 3)
    path = tmp_path / "run.csv"
    path.write_bytes("\r".join(map("\r\n".join, ([HEAD, *ROWS[:at]], [*ROWS[at:], ""]))).encode())
    expected = np.loadtxt(ROWS, delimiter=",")[:, 2]
    np.testing.assert_allclose(tanklab.read(path)["Fz"], expected, rtol=1e-15)


def test_rows_that_grow_shorter_outnumber_the_first_guess(tmp_path, threads):
    rows = [f"{i / 100},{i}{'.' + '0' * 25 if i < 30 else ''},{-i}" for i in range(900)]
    found = tanklab.read(saved(tmp_path, ["t [s],a,b", *rows]))
    assert found["a"].values.tolist() == (-found["b"].values).tolist() == list(range(900))
