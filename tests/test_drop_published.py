"""`plate-impact` and `drop` against check values, the paper's table and real pressures."""

from math import pi
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from drop_rigs import gauge
from helpers import codes, covers
from scipy import signal

import tanklab
from reduction.physics import impact
from reduction.physics.response import response_factor

RAW = Path(__file__).resolve().parents[1] / "raw" / "plate-impact"
PLATE = ("breadth=0.4", "mass_per_length=77.5", "impact_velocity=3.25")


@pytest.fixture(scope="module")
def drops():
    table = pd.read_csv(RAW / "plate_impact.csv").set_axis(["source", "B", "M", "V0", "p"], axis=1)
    dt = impact.law_duration(table.B, table.V0)
    law = impact.peak_pressure(table.B, table.M, table.V0, dt, 1000)
    return table.assign(ratio=1e3 * table.p / law)


def test_prediction_gives_the_check_values(cli):
    found = cli("predict", "plate-impact", *PLATE, "--json").json
    expected = {"Mw": 62.832, "Km": 0.55226, "duration": 1.6956e-3, "p_max": 166.27e3}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=4e-5)
    assert found["flags"] == []


def test_reduction_gives_the_check_values(cli, tmp_path):
    frame, _ = gauge(np.random.default_rng(0), peak=128, width=2.2e-3, noise=0, offset=0.1)
    frame.rename(columns={"p": "p [kPa]"}).to_csv(path := tmp_path / "run.csv", index=False)
    found = cli("reduce", "drop", path, "pressure=p", *PLATE, "--json").json
    expected = {
        "p_max": 128e3,
        "Mw": 62.832,
        "Km": 0.55226,
        "duration": 1.6956e-3 * 166.27 / 128,
        "duration_measured": 2.2e-3,
        "p_max_predicted": 166.27e3,
        "p_max_infinite_mass": 128e3 / 0.55226,
        "momentum_ratio": 128e3 * 2.2e-3 * 0.4 / (62.832 * 0.55226 * 3.25),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert found["flags"] == []


@pytest.mark.parametrize(("q", "factor"), [(0.5, 0.2483), (1, 0.4863), (5, 1.4506), (20, 1.8479)])
def test_response_factor_check_values(q, factor):
    assert response_factor(q) == pytest.approx(factor, abs=5e-5)


@pytest.mark.parametrize("period", [0.002, 0.009, 0.05])
def test_response_factor_against_an_oscillator_integrated_by_scipy(cli, period):
    found = cli("predict", "plate-impact", *PLATE, f"natural_period={period}", "--json").json
    time, w = np.linspace(0, 0.01 + period, 4000), 2 * pi / period
    load = np.clip(1 - time / (2 * found["duration"]), 0, 1)
    assert np.trapezoid(load, time) * found["p_max"] * 0.4 == pytest.approx(found["momentum"], 1e-3)
    response = signal.lsim(([w**2], [1, 0, w**2]), load, time)[1]
    assert found["response_factor"] == pytest.approx(response.max(), rel=1e-3)


def test_prediction_stops_at_the_acoustic_limit_and_flags_its_range():
    plate = {"breadth": 0.4, "mass_per_length": 77.5}
    result = tanklab.predict("plate-impact", **plate, impact_velocity=3.25, sound_speed=30)
    assert float(result.p_max) == pytest.approx(1000 * 30 * 3.25)
    assert codes(result) == {"acoustic_limit"}
    assert codes(tanklab.predict("plate-impact", **plate, impact_velocity=8)) == {"outside_range"}


def test_the_laws_scatter_is_that_of_the_papers_table(drops):
    used = drops[drops.source != "verhagen1967"]
    assert (len(drops), len(used)) == (101, impact.DROPS)
    assert np.sqrt(np.mean(np.log(used.ratio) ** 2)) == pytest.approx(impact.SCATTER, abs=5e-4)
    assert drops.drop(used.index).ratio.median() == pytest.approx(3.3, abs=0.05)


def test_predicted_intervals_cover_the_papers_drops(drops):
    inside = [
        covers(
            tanklab.predict("plate-impact", breadth=B, mass_per_length=M, impact_velocity=V0),
            "p_max",
            1e3 * p,
        )
        for _, B, M, V0, p, _ in drops[drops.source != "verhagen1967"].to_numpy()
    ]
    print(f"covered: {sum(inside)} of {len(inside)}")
    assert 0.90 <= np.mean(inside) <= 0.99


def test_the_shipped_table_is_the_transcribed_one(shared):
    theirs = pd.read_csv(shared / "data" / "tables" / "plate_impact.csv")
    assert pd.read_csv(RAW / "plate_impact.csv").equals(theirs)


@pytest.mark.parametrize(("name", "peak", "time"), [("P1", 11240, 0.415), ("P2", 8130, 0.426)])
def test_dam_break_peaks(cli, shared, name, peak, time):
    path = shared / "data" / "impact-pressure" / "test_case_2_exp_data.dat"
    outcome = cli("reduce", "drop", path, f"pressure={name}", "--json")
    zero = np.loadtxt(path, skiprows=1, max_rows=350)[250:, int(name[1])].mean()
    assert outcome.json["p_max"] + zero == pytest.approx(peak, abs=15)
    assert outcome.json["t_peak"] == pytest.approx(time, abs=5e-4)
    assert outcome.codes - {"ringing"} == {"no_return"}


def test_dam_break_distribution_is_the_files_row_at_the_peak(shared):
    path = shared / "data" / "impact-pressure" / "test_case_2_exp_data.dat"
    result = tanklab.reduce("drop", path, pressure="P1,P2,P3,P4")
    rows = np.loadtxt(path, skiprows=1, max_rows=600)[:, 1:5]
    rows -= rows[250:350].mean(axis=0)
    assert result.gauge_p_at_peak.values == pytest.approx(rows[rows[:, 0].argmax()], abs=30)
    assert result.gauge_p_max.values == pytest.approx(
        rows.max(axis=0), rel=0.01
    )  # the zero wanders
