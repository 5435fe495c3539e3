"""Gains, offsets, tables of known loads and zeros, on signals whose true size is known."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, covers
from scipy.signal import lfilter
from scipy.stats import linregress
from text_forms import PLATE, forced_run, saved

import tanklab
from reduction.sensors import zeroed
from reduction.signals.calibration import Calibration
from reduction.signals.known_loads import fit_loads
from reduction.uncertainty import Estimate, Part

TIME = np.arange(1000) / 100
FORCE = np.where(TIME < 2, 0, 80 * np.sin(2 * np.pi * TIME))
VOLTS = 0.3 + FORCE / 50
LOADS = np.linspace(-100, 100, 9)


def reduced(values=VOLTS, header="F [V]", **keys):
    frame = pd.DataFrame({"time [s]": TIME, header: values})
    return tanklab.reduce("harmonics", frame, signal="F", start=3, end=9, period=1, **keys)


def table(folder, loads=LOADS, readings=None, header="load [N],reading [V]"):
    readings = 0.3 + loads / 50 if readings is None else readings
    lines = (f"{load:.9g},{reading:.9g}" for load, reading in zip(loads, readings, strict=True))
    return saved(folder, [header, *lines], name="cell.csv")


@pytest.mark.parametrize(
    "keys",
    [
        {"signal_gain": "50 N/V", "signal_offset": 15},
        {"signal_gain": "0.05 N/mV", "signal_offset": "300 mV"},
        {"signal_gain": "20 mV/N", "signal_offset": "0.015 kN"},
        {"signal_gain": 50 / 9.80665, "signal_unit": "kgf", "signal_offset": "0.3 V"},
        {"signal_gain": "50 N/V", "zero": "0:1.5"},
        {"signal_gain": "50 N/V", "zero": "1500ms"},
        {"signal_gain": "50 N/V", "zero": "3:4.2", "signal_zero": (0, 1.5)},
    ],
)
def test_every_way_to_state_one_calibration(keys):
    result = reduced(**keys)
    assert (float(result["A1"]), result["A1"].attrs["units"]) == (pytest.approx(80), "N")
    assert float(result["mean"]) == pytest.approx(0, abs=1e-9) and not codes(result)


def test_stated_uncertainties_enter_the_budget():
    found = reduced(signal_gain="50 N/V", signal_gain_u=0.5, signal_offset_u=2)
    assert (float(found["A1_u"]), float(found["mean_u"])) == pytest.approx((0.8, np.hypot(2, 0.15)))
    late = reduced(signal_gain_u="1%", signal_delay_u="1ms")
    assert float(late["A1_u"] / late["A1"]) == pytest.approx(0.01)
    assert float(late["phase1_u"]) == pytest.approx(2e-3 * np.pi, rel=1e-3)


def test_the_line_is_that_of_scipy():
    loads = np.linspace(0, 100, 11)
    readings = 0.3 + loads / 50 + np.random.default_rng(0).normal(0, 0.004, loads.size)
    found, line = fit_loads(loads, readings, "N", "F"), linregress(loads, readings)
    assert (found.scale, found.offset) == pytest.approx(
        (1 / line.slope, line.intercept / line.slope)
    )
    slope, height = (found.doubts[f"calibration_{part}"].error for part in ("slope", "offset"))
    assert slope.deriv()(0) == pytest.approx(line.stderr / line.slope)
    assert np.hypot(slope(0), height(0)) == pytest.approx(line.intercept_stderr / line.slope)


@pytest.mark.parametrize(
    ("header", "load", "reading"),
    [
        ("load [N],reading [V]", 1, 1),
        ("weight (kg),F (mV)", 1 / 9.80665, 1e3),
        ("荷重 [kgf],出力 [V]", 1 / 9.80665, 1),
    ],
)
def test_a_table_gives_gain_and_offset(tmp_path, header, load, reading):
    path = table(tmp_path, load * LOADS, reading * (0.3 + LOADS / 50), header)
    result = reduced(signal_calibration=path)
    assert (float(result["A1"]), float(result["mean"])) == pytest.approx((80, 0), abs=1e-5)
    assert not codes(result) and "nonlinearity" in result.attrs["notes"]


@pytest.mark.parametrize("loads", [LOADS, np.linspace(0, 100, 6)], ids=["both ways", "one way"])
def test_intervals_from_noisy_tables_cover_an_amplitude(loads):
    rng, inside = np.random.default_rng(2), []
    for _ in range(500):
        found = fit_loads(loads, 0.3 + loads / 50 + rng.normal(0, 0.004, loads.size), "N", "F")
        parts = {k: Part((d.error(80) - d.error(-80)) / 2, d.dof) for k, d in found.doubts.items()}
        inside.append(holds(Estimate(80 / 50 * found.scale, parts), 80))
    assert 0.9 <= np.mean(inside) <= 0.99


def holds(estimate, truth):
    return estimate.interval[0] <= truth <= estimate.interval[1]


def test_a_bent_sensor_is_flagged_and_its_bend_is_in_the_interval(tmp_path):
    def sensor(force):
        return 0.3 + (force - 1e-5 * force**3) / 50

    result = reduced(sensor(FORCE), signal_calibration=table(tmp_path, LOADS, sensor(LOADS)))
    assert codes(result) == {"calibration_nonlinear"} and covers(result, "A1", 80)


def test_a_test_far_past_the_loads_is_flagged(tmp_path):
    assert codes(reduced(signal_calibration=table(tmp_path, LOADS / 4))) == {"calibration_range"}


def test_a_table_reaches_ca_and_cd(cli, tmp_path):
    time, z, force = forced_run()
    clean = pd.DataFrame({"time": time, "z [m]": z, "Fz [N]": force})
    truth = tanklab.reduce("forced", clean, **PLATE)
    path = tmp_path / "run.csv"
    clean.drop(columns="Fz [N]").assign(**{"Fz [V]": 0.3 - force / 50}).to_csv(path)
    cell = table(tmp_path, LOADS, 0.3 + LOADS / 50 + 1e-3 * (-1) ** np.arange(9))
    keys = PLATE | {"force_calibration": cell, "force_gain": -1}
    found = cli("reduce", "forced", path, *(f"{k}={v}" for k, v in keys.items()), "--json").json
    assert (found["Ca"], found["Cd"]) == pytest.approx((float(truth["Ca"]), float(truth["Cd"])))
    assert found["Cd_u_force_calibration_slope"] / found["Cd"] == pytest.approx(2.9e-4, rel=0.02)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["load [N],reading [V]", "0,0", "1,1"], "at least 3 rows"),
        (["load [N],reading [V]", "0,1", "1,1", "2,1"], "do not follow"),
        (["load [N],reading [V]", "0,0", "1,oops", "2,2", "3,3"], "'oops'"),
        (["a,b", "0,0", "1,1", "2,2"], "needs a column"),
    ],
)
def test_a_table_that_cannot_be_used(tmp_path, lines, words):
    with pytest.raises(tanklab.TanklabError, match=words):
        reduced(signal_calibration=saved(tmp_path, lines))


def test_a_zero_file_in_another_unit_and_with_no_clock(tmp_path):
    path = saved(tmp_path, ["F [mV]", *["299", "301"] * 40])
    assert float(reduced(signal_gain="50 N/V", zero=path)["mean"]) == pytest.approx(0, abs=1e-9)


def test_the_interval_of_a_zero_covers_it_in_correlated_noise():
    rng, inside = np.random.default_rng(3), []
    for _ in range(500):
        rest = lfilter([1], [1, -0.8], rng.normal(size=400))
        found = zeroed(Calibration(1, 0, "N"), rest, FORCE, "F")
        doubt = found.doubts["zero"]
        inside.append(holds(Estimate(found.offset, {"zero": Part(doubt.error(0), doubt.dof)}), 0))
    assert 0.9 <= np.mean(inside) <= 0.99
    noisy = reduced(VOLTS + np.pad(rest[:190], (0, 810)) / 100, zero=1.89)
    assert float(noisy["mean_u"]) > 1e-3


def test_a_zero_taken_in_motion_is_flagged():
    assert codes(reduced(zero="3:4.2")) == {"zero_not_at_rest"}


def test_a_key_of_a_role_that_names_no_channel_is_flagged():
    assert codes(reduced(reference_delay="4ms")) == {"setting_unused"}


def test_a_channel_with_no_unit_is_flagged_until_it_is_confirmed():
    frame = pd.DataFrame(dict(zip(("time", "z [m]", "Fz"), forced_run(), strict=True)))
    assert "unit_assumed" in codes(tanklab.reduce("forced", frame, **PLATE))
    assert "unit_assumed" not in codes(tanklab.reduce("forced", frame, force_unit="N", **PLATE))
