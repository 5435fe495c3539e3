"""`harmonics` on the NTNU flume, beside an independent reduction with the window given."""

import pytest


@pytest.mark.parametrize(
    ("file", "signal", "steady", "period", "first", "second"),
    [
        ("2102_1.csv", "Fy", (30, 41), 0.901, 29.05, 0.7),
        ("2062.csv", "Fy", (32, 38), 1.161, 35.45, 0.7),
        ("1102_1.csv", "WP_3", (30, 45), 0.897, 0.0196, 0.0012),
    ],
)
def test_flume(cli, shared, file, signal, steady, period, first, second):
    path = shared / "data" / "flume" / file
    found = cli("reduce", "harmonics", path, f"signal={signal}", "--json").json
    assert found["period"] == pytest.approx(period, rel=0.01)
    assert found["A1"] == pytest.approx(first, rel=0.02)
    assert found["A2"] == pytest.approx(second, rel=0.1)
    assert (found["window_start"], found["window_end"]) == pytest.approx(steady, abs=2)
    assert found["flags"] == []
