"""Steady waves beside raschii, and the values on which two independent codes agree."""

import numpy as np
import pytest
import raschii

import tanklab
from reduction.physics.stream import NoSteadyWaveError, steady_wave
from tanklab.waves import kinematics

NAMES = ("wavelength", "celerity", "crest", "u_crest")


def predict(cli, height, depth, period, *more):
    sizes = f"height={height}", f"depth={depth}", f"period={period}"
    return cli("predict", "wave", *sizes, "g=9.81", *more, "--json")


@pytest.mark.parametrize(
    ("wave", "values"),
    [
        ((0.121, 0.47, 2.26), (4.68423, 2.07267, 0.07744, 0.39869)),
        ((0.150, 0.49, 1.14), (1.98852, 1.74432, 0.08863, 0.59644)),
    ],
)
def test_the_offshore_waves(cli, wave, values):
    outcome = predict(cli, *wave)
    assert [outcome.json[name] for name in NAMES] == pytest.approx(values, abs=6e-6)
    assert outcome.codes == set()


def test_the_spilling_wave_at_the_stated_orders(cli):
    found = predict(cli, 0.135, 0.204, 1.14, "order=20").json
    assert [found[name] for name in NAMES[:3]] == pytest.approx((1.6374, 1.4363, 0.1032), abs=6e-5)
    assert found["u_crest"] == pytest.approx(1.17, abs=0.005)
    finer = predict(cli, 0.135, 0.204, 1.14, "order=30").json
    assert finer["u_crest"] == pytest.approx(1.168, abs=6e-4)


def test_the_spilling_wave_is_flagged_as_near_breaking(cli):
    outcome = predict(cli, 0.135, 0.204, 1.14)
    found = [outcome.json[name] for name in NAMES]
    assert found == pytest.approx((1.6374, 1.4363, 0.1032, 1.168), rel=2e-3)
    assert outcome.json["breaking_ratio"] == pytest.approx(0.975, abs=1e-3)
    assert outcome.codes == {"near_breaking"}


def test_the_plunging_wave_is_refused_with_the_limit(cli):
    error = predict(cli, 0.154, 0.184, 2.26).error
    assert "no steady wave that high exists" in error
    assert "0.14" in error
    assert "measured profile" in error
    with pytest.raises(NoSteadyWaveError) as refusal:
        steady_wave(0.154, 0.184, 2.26, 9.81)
    assert refusal.value.limit == pytest.approx(0.141, rel=0.01)


@pytest.mark.parametrize("sizes", [(0.121, 0.47, 2.26), (0.15, 0.49, 1.14), (12.0, 30.0, 11.0)])
def test_fields_match_raschii(sizes):
    height, depth, period = sizes
    result = tanklab.predict("wave", height=height, depth=depth, period=period, g=9.81, order=20)
    peer = raschii.FentonWave(height, depth, float(result["wavelength"]), N=20, g=9.81)
    assert peer.c == pytest.approx(float(result["celerity"]), rel=1e-6)
    rng, t, dt = np.random.default_rng(0), 0.3 * period, 1e-5 * period
    x = rng.uniform(-peer.length, peer.length, 200)
    above_bed = peer.surface_elevation(x, t) * rng.uniform(0, 0.999, x.size)
    ours, speed = kinematics(result, x=x, z=above_bed - depth, t=t), float(result["u_crest"])
    assert ours.elevation + depth == pytest.approx(peer.surface_elevation(x, t), abs=1e-5 * height)
    before, now, after = (peer.velocity(x, above_bed, t + s).T for s in (-dt, 0, dt))
    assert np.array([ours.u, ours.w]) == pytest.approx(now, abs=1e-5 * speed)
    rates = np.array([ours.du_dt, ours.dw_dt])
    assert rates == pytest.approx((after - before) / (2 * dt), abs=1e-4 * speed / period)
