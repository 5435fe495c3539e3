"""The snap's physics beside closed forms, published values and SciPy's solve_ivp."""

from dataclasses import replace
from math import pi, sqrt

import numpy as np
import pandas as pd
import pytest
from helpers import codes
from snap_rigs import Body, any_plate

import tanklab
from reduction.physics import line_waves, snap

PLATE = Body().keys


def test_the_five_centimetre_plate(cli):
    found = cli("predict", "snap", *(f"{k}={v}" for k, v in PLATE.items()), "Cd=1.31", "--json")
    assert found.json["added_mass"] == pytest.approx(0.056843, abs=5e-7)
    assert found.json["T_no_drag"] == pytest.approx(2.1949, abs=5e-5)
    assert found.json["T_max"] == pytest.approx(2.2209, abs=5e-5)
    assert found.json["rise_time"] == pytest.approx(0.01770, abs=5e-6)
    assert found.json["T_steady"] == pytest.approx(0.262)
    assert not found.codes


def test_without_drag_the_peak_is_the_half_sines():
    found, mass = tanklab.predict("snap", **PLATE, Cd=0), 0.003375 + 0.056843
    assert float(found.T_max) == pytest.approx(0.4 * sqrt(500 * mass), rel=1e-4)
    assert float(found.rise_time) == pytest.approx(pi / 2 * sqrt(mass / 500), rel=1e-3)


@pytest.mark.parametrize(
    ("ratio", "a_M"),
    [(1, 0.579), (1.25, 0.642), (2, 0.757), (3, 0.830), (5, 0.897), (10, 0.947), (1e9, 1)],
)
def test_meyerhoffs_table_either_way_up(ratio, a_M):
    for sides in ((0.1, 0.1 * ratio), (0.1 * ratio, 0.1)):
        assert snap.plate_added_mass(*sides, 1000) == pytest.approx(a_M * pi / 4 * ratio)


def test_a_free_surface_leaves_eight_over_pi_squared():
    found = tanklab.predict("snap", **PLATE, free_surface=True)
    assert float(found.added_mass) == pytest.approx(0.056843 * 8 / pi**2, rel=1e-5)


def test_the_equation_follows_solve_ivp_through_slack_and_growth():
    rng = np.random.default_rng(0)
    for tau in (0, 0, 0, 0.005, 0.02, 0.1):
        body = any_plate(rng, tau=tau, k=np.exp(rng.uniform(0, 7)))
        model = snap.Snap.of(body.k, body.m + body.M, body.U, body.steady / body.U**2)
        model = replace(model, growth_time=tau, body_share=body.m / (body.m + body.M))
        t, tension = (column[:3000] for column in body.history)
        assert model.tension(t) == pytest.approx(tension, abs=1e-3 * body.peak)


@pytest.mark.parametrize(("ratio", "factor"), [(0.01, 1.010), (0.1, 1.103), (0.5, 1.683)])
def test_a_half_sine_along_the_line(ratio, factor):
    assert line_waves.peak_factor(ratio) == pytest.approx(factor, abs=6e-4)


def test_the_sum_of_echoes_is_the_papers_series_of_modes():
    t, transit, n = np.linspace(0, pi, 50), 0.3, np.arange(1, 4000)[:, None]
    w = (2 * n - 1) * pi / 2 / transit
    modes = 2 / transit * (-1.0) ** (n + 1) * (w * np.sin(t) - np.sin(w * t)) / (w**2 - 1)
    assert line_waves.fixed_end_force(np.sin, t, transit) == pytest.approx(modes.sum(0), abs=1e-3)


@pytest.mark.parametrize(("length", "flags"), [(1.0, set()), (1.3, {"line_waves"})])
def test_a_long_line_is_flagged(length, flags):
    found = tanklab.predict("snap", **PLATE, line_length=length, wave_speed=1000)
    assert float(found.line_wave_ratio) == pytest.approx(pi / 2 / 17.7 * length, rel=1e-3)
    assert codes(found) == flags


def test_a_fall_in_air_gives_its_stiffness_back():
    m, k, h, g = 0.05, 500, 0.02, 9.8
    peak = m * g * (1 + sqrt(1 + 2 * k * h / (m * g)))
    assert snap.stiffness_from_drop(peak, m, h, g) == pytest.approx(k)
    assert snap.drop_tension(np.linspace(0, 0.04, 9999), k, m, h, g).max() == pytest.approx(peak)


def test_the_laws_find_the_powers_of_the_half_sine():
    U, k, a = (x.ravel() for x in np.meshgrid([0.2, 0.4, 0.6], [100, 500], [0.05, 0.06, 0.07]))
    impact = U * np.sqrt(k * 0.579 * 250 * pi * a**3)
    table = pd.DataFrame({"flow_speed": U, "stiffness": k, "width": a, "height": a})
    table = table.assign(T_impact=impact, T_steady=655 * a**2 * U**2)
    one = table.query("stiffness == 500 and width == 0.05")
    cloth = table.assign(T_impact=0.3 * U + 2 * U**2)
    for law, rows, truth in (
        ("snap-scaling", table, {"n": 1, "n_k": 0.5, "n_size": 1.5}),
        ("snap-impact", one, {"n": 1}),
        ("snap-steady", one, {"a": 1.6375, "n": 2}),
        ("snap-cloth", cloth, {"a": 0.3, "b": 2}),
    ):
        found = tanklab.fit(law, rows).to_dict()
        assert {name: found[name] for name in truth} == pytest.approx(truth, rel=1e-5)
