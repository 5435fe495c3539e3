"""Cm and Cd of piles that were simulated with Airy's formulas or with raschii's waves."""

from math import pi

import numpy as np
import pandas as pd
import pytest
from helpers import codes, covers
from pile_rigs import RHO, Airy, Fenton, airy_wavenumber, record, ring_force, rings

import tanklab

D, DEPTH, WHOLE = 0.03, 0.5, [-0.5, 1]
WHEELER = Airy(0.1, 1.5, DEPTH, "surface")


def reduced(wave, edges=WHOLE, diameter=D, rig=None, **keys):
    forces, usual = rings(wave, edges, diameter)
    frame = record(wave, forces, **{"noise": 0.005} | (rig or {}))
    return tanklab.reduce("pile", frame, **usual | keys)


def coefficients(result):
    return [float(result.Cm), float(result.Cd)]


@pytest.mark.parametrize("wetted", ["surface", "still", "extrapolated", "constant"])
def test_airy_loaded_to_any_top(wetted):
    result = reduced(Airy(0.12, 1.1, 1.0, wetted), [-1, 1])
    assert coefficients(result) == pytest.approx([1.8, 1.1], rel=0.005)
    assert not codes(result)


@pytest.mark.parametrize(
    "how",
    [{}, {"wetted": "still"}, {"wetted": "submerged"}, {"convective": True}, {"closed": True}],
)
def test_raschii_under_any_assumption(how):
    result = reduced(Fenton(0.15, 2.0, DEPTH, **how))
    assert coefficients(result) == pytest.approx([1.8, 1.1], rel=0.005)
    assert not codes(result)


def test_kc_and_re_are_airys():
    result, k = reduced(WHEELER), airy_wavenumber(1.5, DEPTH)
    speed = 0.05 * 2 * pi / 1.5 / np.tanh(k * DEPTH)
    found = [float(result[name]) for name in ("KC", "Re", "wavelength")]
    assert found == pytest.approx([speed * 1.5 / D, speed * D / 1e-6, 2 * pi / k], rel=0.003)


def test_each_ring_gives_its_own_coefficients_in_any_order_and_per_height():
    levels, Cm, Cd = [-0.1, -0.3, 0.0, -0.2], [1.6, 2.0, 1.5, 1.8], [1.0, 1.4, 0.8, 1.2]
    each = zip(levels, Cm, Cd, strict=True)
    forces = [ring_force(WHEELER, z - 0.02, z + 0.02, D, m, d) / 0.04 for z, m, d in each]
    frame = record(WHEELER, forces, noise=0.005).rename(columns=lambda c: c.replace("N", "N/m"))
    keys = {"elevation": "eta", "force": "F1,F2,F3,F4", "diameter": D, "depth": DEPTH}
    result = tanklab.reduce("pile", frame, levels=levels, heights="4cm", **keys)
    assert result.ring_Cm.values == pytest.approx(Cm, rel=0.01)
    assert result.ring_Cd.values == pytest.approx(Cd, rel=0.01)
    assert not codes(result)


def test_a_cylinder_that_ends_above_the_bed():
    result = reduced(WHEELER, [-0.2, 1], draft=0.2)
    assert coefficients(result) == pytest.approx([1.8, 1.1], rel=0.005)


@pytest.mark.parametrize("offset", [0.7, -2.0])
def test_a_gauge_away_from_the_cylinder(offset):
    result = reduced(WHEELER, rig={"offset": offset}, offset=offset)
    assert coefficients(result) == pytest.approx([1.8, 1.1], rel=0.005)
    assert not codes(result)


def test_the_meter_checks_the_theory_or_replaces_it():
    keys = {"rig": {"meter": -0.2}, "velocity": "u", "velocity_level": -0.2}
    good = reduced(WHEELER, **keys)
    assert float(good.velocity_ratio) == pytest.approx(1, abs=0.003)
    assert not codes(good)
    assert "velocity_mismatch" in codes(reduced(WHEELER, velocity_gain=1.1, **keys))
    carried = reduced(Airy(0.1, 1.5, DEPTH, "surface", 0.05), kinematics="meter", **keys)
    assert coefficients(carried) == pytest.approx([1.8, 1.1], rel=0.01)


def coverage(runs):
    """The share of noisy runs whose intervals hold Cm and Cd, and the share that is flagged."""
    rng, (forces, keys), counts = np.random.default_rng(1), rings(WHEELER, WHOLE, D), np.zeros(3)
    for _ in range(runs):
        frame = record(WHEELER, forces, rng, rate=40, noise=0.02)
        result = tanklab.reduce("pile", frame, **keys)
        counts += covers(result, "Cm", 1.8), covers(result, "Cd", 1.1), bool(codes(result))
    return counts / runs


def test_intervals_cover_the_truth():
    Cm, Cd, flagged = coverage(30)
    assert 0.9 <= (Cm + Cd) / 2 <= 0.99
    assert not flagged


def test_the_diameters_uncertainty_enters_by_its_power():
    result = reduced(WHEELER, diameter_u=0.01 * D)
    assert [result.Cm_u / 1.8, result.Cd_u / 1.1] == pytest.approx([0.02, 0.01], rel=0.03)


@pytest.mark.parametrize(
    ("code", "wave", "keys"),
    [
        ("weak_drag", Airy(0.02, 1.5, DEPTH), {"diameter": 0.2}),
        ("weak_inertia", WHEELER, {"diameter": 0.001}),
        ("diffraction", WHEELER, {"diameter": 0.6}),
        ("negative_inertia", WHEELER, {"force_gain": -1}),
        ("unusual_coefficient", WHEELER, {"force_gain": 9.81}),
        ("phase_mismatch", WHEELER, {"rig": {"offset": 0.05}}),
        ("phase_mismatch", Airy(0.06, 1.2, DEPTH), {"rig": {"offset": 0.02}}),
        ("current_suspected", Airy(0.1, 1.5, DEPTH, "surface", 0.05), {}),
        ("assumption_contradicted", Airy(0.12, 1.1, DEPTH, "extrapolated"), {"wetted": "surface"}),
        ("no_impact", WHEELER, {"breaking": True}),
        ("odd_ring", WHEELER, {"edges": [-0.4, -0.3, -0.2, -0.1], "force_gain": "1,1,-1"}),
    ],
)
def test_doubts_are_flagged(code, wave, keys):
    assert code in codes(reduced(wave, **keys))


def test_a_force_that_sags_under_steady_waves_is_flagged():
    forces, keys = rings(WHEELER, WHOLE, D)
    frame = record(WHEELER, forces, noise=0.005)
    frame["F1 [N]"] *= np.where(frame["time [s]"] > 12, 0.85, 1)
    assert "unsteady_force" in codes(tanklab.reduce("pile", frame, **keys))


def test_a_steady_vibration_is_no_impact():
    forces, keys = rings(WHEELER, WHOLE, D)
    frame = record(WHEELER, forces, rate=200, noise=0.005)
    frame["F1 [N]"] += 0.15 * forces[0].max() * np.sin(2 * pi * 12.3 * frame["time [s]"])
    result = tanklab.reduce("pile", frame, **keys)
    assert result.breakers == 0
    assert not codes(result)


def test_a_spike_under_a_crest_is_no_impact():
    forces, keys = rings(WHEELER, WHOLE, D)
    frame = record(WHEELER, forces, noise=0.005)
    frame.loc[frame["eta [m]"][400:800].idxmax(), "F1 [N]"] += 20
    result = tanklab.reduce("pile", frame, **keys)
    assert (result.spikes, result.breakers) == (1, 0)
    assert coefficients(result) == pytest.approx([1.8, 1.1], rel=0.005)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("force=F1,F2", "levels= and heights="),
        ("force=F1,F1 levels=-0.3,-0.1 heights=0.1", "twice"),
        ("force=F1,F2 levels=-0.3 heights=0.1", "1 value(s) for 2 ring(s)"),
        ("force=F1,F2 levels=-0.3,-0.25 heights=0.1", "overlap"),
        ("force=F1,F2 levels=-0.6,-0.1 heights=0.1", "below the bed"),
        ("force=F1,F2 levels=0.2,0.4 heights=0.1", "under water are negative"),
        ("force=F1 natural_frequency=50", "go together"),
        ("force=F1 natural_frequency=50 damping_ratio=3", "under 1"),
        ("force=F1 velocity=u", "go together"),
        ("force=F1 velocity=u velocity_level=-0.01", "runs dry"),
        ("force=F1 kinematics=meter", "needs velocity="),
        ("force=F1 draft=0.6", "more than depth"),
    ],
)
def test_bad_input_is_one_line(cli, tmp_path, words, said):
    forces, _ = rings(WHEELER, [-0.4, -0.2, 0], D)
    record(WHEELER, forces, rate=40, noise=0.005, meter=-0.2).to_csv(
        tmp_path / "a.csv", index=False
    )
    usual = ["elevation=eta", "diameter=30mm", "depth=0.5"]
    assert said in cli("reduce", "pile", tmp_path / "a.csv", *usual, *words.split()).error


def test_a_force_computed_under_a_real_wave_from_another_gauge(shared):
    """WP_4's record, frequency by frequency, loads a pile; WP_3, 0.3 m before it, is the gauge."""
    frame = pd.read_csv(shared / "data/flume/1102_1.csv")
    eta, z = frame["WP_4 [m]"].to_numpy(), np.linspace(-0.995, -0.005, 100)[:, None]
    frequency, spectrum = np.fft.rfftfreq(eta.size, 0.005), np.fft.rfft(eta)
    band = (frequency > 0.5) & (frequency < 1.7)
    k = np.array([airy_wavenumber(1 / f, 1.0) for f in frequency[band]])
    flow = np.zeros((z.size, frequency.size), complex)
    flow[:, band] = spectrum[band] * 2 * pi * frequency[band] * np.cosh(k * (z + 1)) / np.sinh(k)
    u, du = np.fft.irfft(flow, eta.size), np.fft.irfft(2j * pi * frequency * flow, eta.size)
    frame["F [N]"] = RHO * (1.8 * pi * 0.008**2 / 4 * du + 1.1 * 0.004 * u * abs(u)).mean(axis=0)
    keys = {"elevation": "WP_3", "force": "F", "diameter": 0.008, "depth": 1, "offset": 0.3}
    result = tanklab.reduce("pile", frame, **keys)
    assert covers(result, "Cm", 1.8) and covers(result, "Cd", 1.1)
    assert coefficients(result) == pytest.approx([1.8, 1.1], rel=0.05)


@pytest.mark.parametrize(
    ("file", "gauge", "code"),
    [("2062.csv", "WP_2", "unusual_coefficient"), ("2102_1.csv", "WP_3", "unsteady_force")],
)
def test_a_real_ship_section_is_no_pile_and_its_vibration_no_impact(shared, file, gauge, code):
    keys = {"elevation": gauge, "force": "Fy", "diameter": 0.15, "depth": 1}
    result = tanklab.reduce("pile", shared / "data/flume" / file, **keys)
    assert result.breakers == 0
    assert code in codes(result)
