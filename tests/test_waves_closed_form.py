"""Kinematics and reflection against closed forms and the laws that any wave must obey."""

from math import pi

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import codes
from scipy.optimize import brentq

import tanklab
from reduction.physics.dispersion import wavenumber
from reduction.physics.stream import steady_wave
from reduction.signals.crossings import zero_crossings
from tanklab.waves import kinematics

G = 9.80665
TIME = np.arange(0, 20, 0.01)
PLUNGING = {"height": 0.154, "depth": 0.184, "period": 2.26}


def linear_k(period, depth):
    return brentq(lambda k: G * k * np.tanh(k * depth) - (2 * pi / period) ** 2, 1e-6, 1e3)


def reduce(gauges, time=TIME, **settings):
    noise = 2e-5 * np.random.default_rng(0).standard_normal((len(gauges), time.size))
    columns = {f"g{i} [m]": values + noise[i] for i, values in enumerate(gauges)}
    names = [f"g{i}" for i in range(len(gauges))]
    frame = pd.DataFrame({"time [s]": time} | columns)
    return tanklab.reduce("waves", frame, elevation=names, **settings)


def two_waves(positions, reflection, period=1.3, depth=0.6):
    k, omega = linear_k(period, depth), 2 * pi / period
    return [
        0.01 * (np.cos(omega * TIME - k * x) + reflection * np.cos(omega * TIME + k * x + 1))
        for x in positions
    ]


def test_dispersion_holds_to_rounding_at_a_million_frequencies():
    omega = np.geomspace(1e-4, 1e3, 1_000_000)
    k = wavenumber(omega, 0.7, G)
    assert abs(G * k * np.tanh(0.7 * k) / omega**2 - 1).max() < 1e-14


def test_linear_waves_are_airys_stretched_by_wheeler():
    a, h, omega, k = 0.03, 0.5, 2 * pi / 1.2, linear_k(1.2, 0.5)
    result = tanklab.predict("wave", height=2 * a, depth=h, period=1.2, theory="linear")
    x, share, t = np.random.default_rng(0).uniform(0, 1, (3, 50))
    theta = omega * t - k * x
    eta = a * np.cos(theta)
    along, up = (a * omega * f(k * h * share) / np.sinh(k * h) for f in (np.cosh, np.sinh))
    cos, sin = np.cos(theta), np.sin(theta)
    expected = [eta, along * cos, -up * sin, -omega * along * sin, -omega * up * cos]
    found = kinematics(result, x=x, z=share * (h + eta) - h, t=t)
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-10)


@pytest.mark.parametrize("theory", ["stream", "dean"])
@pytest.mark.parametrize("closed", [False, True])
def test_the_mean_flow_is_the_one_asked_for(theory, closed):
    result = tanklab.predict(
        "wave", height=0.15, depth=0.49, period=1.14, theory=theory, closed=closed
    )
    t, (nodes, weights) = np.arange(64) * 1.14 / 64, np.polynomial.legendre.leggauss(20)
    column = 0.49 + kinematics(result, t=t).elevation
    u = kinematics(result, z=column * (nodes[:, None] + 1) / 2 - 0.49, t=t).u
    transport = np.mean(weights @ u * column / 2)
    assert (transport if closed else kinematics(result, z=-0.3, t=t).u.mean()) == pytest.approx(
        0, abs=1e-7
    )


def test_no_unconverged_wave_is_returned():
    """The surface conditions are checked afresh, from the velocities, at any size and height."""
    rng, solved = np.random.default_rng(2), 0
    for _ in range(60):
        depth, period = 10 ** rng.uniform(-1, 2), 10 ** rng.uniform(0.3, 1.5)
        period *= np.sqrt(depth / G)
        k = linear_k(period, depth)
        height = rng.uniform(0.02, 1.15) * 0.89 * np.tanh(k * depth) / k
        try:
            wave = steady_wave(height, depth, period, G)
        except tanklab.TanklabError:
            assert height > 0.7 * depth or height * k > 0.6
            continue
        t, solved = rng.uniform(0, period, 200), solved + 1
        eta = wave.elevation(0, t)
        u, w = wave.velocity(0, eta, t)
        assert np.std(((u - wave.celerity) ** 2 + w**2) / (2 * G) + eta) < 0.005 * height
        assert wave.height == pytest.approx(height, rel=1e-3)
    assert solved > 35


@pytest.mark.parametrize("asymmetry", [-0.2, 0.0, 0.3, 0.5])
def test_the_plunging_design_profile_has_the_shape_asked_for(asymmetry):
    result = tanklab.predict("wave", **PLUNGING, crest=0.125, asymmetry=asymmetry)
    t = np.linspace(-1.13, 1.13, 20001)
    eta = kinematics(result, t=t).elevation
    rise, fall = -t[eta > 0].min(), t[eta > 0].max()
    assert (eta.max(), np.ptp(eta), eta.mean()) == pytest.approx((0.125, 0.154, 0), abs=1e-5)
    assert (fall - rise) / (fall + rise) == pytest.approx(asymmetry, abs=1e-3)
    assert 0.5 < result["u_crest"] / result["celerity"] < 1
    assert "near_breaking" in codes(result)
    assert ("dean_residual" in codes(result)) == (result["stream_residual"] > 0.02)


def test_an_asymmetric_record_gives_kinematics_in_its_own_time(tmp_path):
    design = tanklab.predict("wave", **PLUNGING, crest=0.125, asymmetry=0.3)
    time = TIME + 1000
    true = kinematics(design, z=-0.05, t=time - 0.7)
    reduce([true.elevation + 0.3], time, depth=0.184).to_netcdf(tmp_path / "run.nc")
    result = xr.load_dataset(tmp_path / "run.nc")
    assert result["asymmetry"] == pytest.approx(0.3, abs=0.005)
    assert kinematics(result, z=-0.05, t=time).u == pytest.approx(true.u, abs=0.003)


def test_kinematics_broadcast_and_vanish_out_of_the_water():
    result = tanklab.predict("wave", height=0.1, depth=0.5, period=1.2)
    found = kinematics(result, z=np.array([[-0.6], [-0.2], [0.2]]), t=[0.0, 0.1])
    assert {values.shape for values in found} == {(3, 2)}
    assert (found.u != 0).tolist() == [[False, False], [True, True], [False, False]]
    with pytest.raises(tanklab.TanklabError, match="broadcast"):
        kinematics(result, z=[0, 0, 0], t=[0, 1])
    with pytest.raises(tanklab.TanklabError, match="holds no wave"):
        kinematics(xr.Dataset())


@pytest.mark.parametrize("positions", [(0, 0.4), (5, 5.2, 5.7), (0.9, 0, 0.3, 1.4, 2.0)])
@pytest.mark.parametrize("reflection", [0.0, 0.3, 1.0])
def test_two_linear_waves_are_separated(positions, reflection):
    result = reduce(two_waves(positions, reflection), positions=positions, depth=0.6)
    assert result["incident_amplitude"] == pytest.approx(0.01, rel=2e-3)
    assert result["reflection"] == pytest.approx(reflection, abs=2e-3)
    assert ("partly_standing" in codes(result)) == (reflection > 0.1)


@pytest.mark.parametrize(("spacing", "has_value"), [(0.5, False), (0.52, True)])
def test_a_singular_spacing_is_flagged(spacing, has_value):
    positions = (0, spacing * 2 * pi / linear_k(1.3, 0.6))
    result = reduce(two_waves(positions, 0.2), positions=positions, depth=0.6)
    assert "singular_spacing" in codes(result)
    assert np.isfinite(result["reflection"]) == has_value


@pytest.mark.parametrize(
    ("stated", "code"),
    [((0.7, 0.5, 0), "reflection_above_one"), ((0, 0.6, 0.8), "gauges_disagree")],
)
def test_wrong_positions_are_flagged(stated, code):
    assert code in codes(reduce(two_waves((0, 0.2, 0.7), 0.3), positions=stated, depth=0.6))


def test_a_gauge_that_reads_downwards_is_flagged():
    wave = tanklab.predict("wave", height=0.08, depth=0.6, period=1.0)
    eta = kinematics(wave, t=TIME).elevation
    assert "upside_down" in codes(reduce([-eta], depth=0.6))
    assert codes(reduce([-eta], depth=0.6, elevation_gain=-1)) == set()


@pytest.mark.parametrize(("period", "flagged"), [(1.3, False), (1.301, False), (1.29, True)])
def test_a_nominal_period_that_is_off_is_flagged(period, flagged):
    result = reduce(two_waves([0], 0), depth=0.6, period=period)
    assert codes(result) == ({"period_mismatch"} if flagged else set())


@pytest.mark.parametrize("start", [0.0, 0.33, 0.8])
def test_a_lone_wave_takes_its_length_for_its_period(start):
    result = reduce(two_waves([0], 0), depth=0.6, start=start, end=start + 1.295)
    assert [float(result["period"]), float(result["height"])] == pytest.approx([1.3, 0.02], 0.005)
    assert "period_assumed" in codes(result)


def test_less_than_a_wave_is_refused():
    with pytest.raises(tanklab.TanklabError, match="period"):
        reduce([0.01 * np.cos(4.8 * TIME[:100])], TIME[:100], depth=0.6)


def test_zero_crossings_find_each_wave():
    heights = np.array([1.0, 2.0, 0.5, 3.0, 1.0])
    t = np.arange(0.003, 5, 0.02)
    waves = zero_crossings(t, -heights[t.astype(int)] / 2 * np.sin(2 * pi * t), 0.05)
    assert waves.height == pytest.approx(heights[1:-1], rel=1e-4)
    assert waves.time == pytest.approx([1.75, 2.75, 3.75], abs=0.02)


def test_statistics_of_irregular_waves_cover_the_whole_train():
    rng, time = np.random.default_rng(1), np.arange(0, 400, 0.04)
    frequency = np.linspace(0.55, 0.9, 200)[:, None]
    eta = 0.002 * np.cos(2 * pi * frequency * time + rng.uniform(0, 7, frequency.shape)).sum(axis=0)
    result = reduce([eta * (time > 50)], time, depth=1.0)
    assert "no_steady_stretch" in codes(result)
    assert result["Hm0"] == pytest.approx(4 * eta[time > 50].std(), rel=0.01)
    assert result["height_significant"] == pytest.approx(float(result["Hm0"]), rel=0.06)
    assert result["period_mean"] == pytest.approx(1 / np.sqrt(np.mean(frequency**2)), rel=0.04)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["crest=0.04"], "at least half"),
        (["crest=0.06", "theory=stream"], "use theory=dean"),
        (["order=2", "period=4"], "order"),
        (["height=2", "theory=linear"], "reaches the bed"),
    ],
)
def test_impossible_waves_are_refused(cli, words, message):
    keys = dict(word.split("=") for word in ["height=0.1", "depth=0.3", "period=1.2", *words])
    assert message in cli("predict", "wave", *(f"{k}={v}" for k, v in keys.items())).error


def test_millimetres_taken_for_metres_are_refused():
    with pytest.raises(tanklab.TanklabError, match="elevation's unit"):
        reduce([20 * np.cos(5 * TIME)], depth=0.5)
