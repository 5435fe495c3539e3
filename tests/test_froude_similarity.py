"""Froude scaling against the same test made at full size, the usual table, and pint."""

import math

import pint
import pytest
from campaigns import BREADTH, KEYS, MASS, campaign, oscillation, record, rows
from helpers import codes

import tanklab
from reduction.registry import registry
from reduction.result import scalars
from reduction.scaling import Scaling, dimension


def test_a_scaled_model_is_the_same_test_made_at_full_size():
    model = tanklab.reduce("forced", oscillation(), **KEYS, mass_u=0.1)
    mass = MASS * 25**3 * 1.025
    keys = KEYS | {"breadth": 25 * BREADTH, "mass": mass, "mass_u": mass / 80, "rho": 1025}
    full = tanklab.reduce("forced", oscillation(scale=25, rho=1025), **keys)
    scaled = tanklab.full_scale(model, 25, rho="1.025 g/cm^3")
    expected = scalars(full) | {"Cd_delay_sensitivity": float(model["Cd_delay_sensitivity"])}
    assert scalars(scaled) == pytest.approx(expected, rel=1e-4, nan_ok=True)
    assert not codes(scaled)
    with pytest.raises(tanklab.TanklabError, match="already"):
        tanklab.full_scale(scaled, 2)


def test_a_scaled_prediction_is_the_prediction_at_full_size():
    model = tanklab.predict("wave", height=0.1, period=1.2, depth=0.5)
    full = tanklab.predict("wave", height=1.6, period=4.8, depth=8)
    expected = pytest.approx(scalars(full), rel=1e-5, abs=1e-9, nan_ok=True)
    assert scalars(tanklab.full_scale(model, 16)) == expected


@pytest.mark.parametrize(
    ("unit", "power", "dense"),
    [
        *[("m", 1, 0), ("s", 0.5, 0), ("m/s", 0.5, 0), ("m/s^2", 0, 0), ("Hz", -0.5, 0)],
        *[("kg", 3, 1), ("N", 3, 1), ("N m", 4, 1), ("Pa", 1, 1), ("W", 3.5, 1), ("rad", 0, 0)],
        *[("N m s/rad", 4.5, 1), ("kg/(m s)", 1.5, 1), ("Pa s", 1.5, 1), ("1/m^2", -2, 0)],
    ],
)
def test_the_usual_table(unit, power, dense):
    assert Scaling(30, 1.025).factor("x", unit) == pytest.approx(30**power * 1.025**dense)


def test_every_unit_of_the_registry_has_pint_s_dimension():
    units = pint.UnitRegistry()
    for unit in {entry.unit for entry in registry().values()} - {None}:
        powers = units.Quantity(1, unit).dimensionality
        assert dimension(unit) == tuple(powers[f"[{d}]"] for d in ("mass", "length", "time")), unit


def test_volts_are_left_empty_and_flagged():
    frame = oscillation().rename(columns={"Fz [N]": "Fz [V]"})
    scaled = tanklab.full_scale(tanklab.reduce("harmonics", frame, signal="Fz"), 4)
    assert math.isnan(scaled["A1"])
    assert float(scaled["period"]) == pytest.approx(2.5, rel=1e-3)
    assert codes(scaled) == {"not_scaled"}


def test_the_command_line(tmp_path, cli):
    record(tmp_path / "r.csv")
    words = ["reduce", "forced", tmp_path / "r.csv", *(f"{k}={v}" for k, v in KEYS.items())]
    found = cli(*words, "--scale", 4, "--full-rho", 1025, "--json").json
    assert found["added_mass"] == pytest.approx(math.pi / 4 * 1025 * 2**3, rel=2e-3)
    assert "scale=-4" in cli(*words, "--scale=-4").error
    assert "goes with --scale" in cli(*words, "--full-rho", 1025).error


def test_each_run_of_a_campaign_has_its_own_density_ratio(tmp_path):
    log = "file,rho,exclude\nr1.csv,1000,\nr2.csv,1025,\nr3.csv,,bent\n"
    campaign(tmp_path, log=log, more="[full_scale]\nscale = 9\nrho = 1025")
    output = tanklab.run(tmp_path, report=False).folder
    model, full = rows(output / "results.csv"), rows(output / "full_scale.csv")
    for run, ratio in (("r1", 1.025), ("r2", 1)):
        for name, factor in (("F1_u", 729 * ratio), ("period", 3), ("Ca", 1), ("Re", 27)):
            assert float(full[run][name]) == pytest.approx(factor * float(model[run][name]))
    assert full["r3"]["F1"] == ""
