"""The sphere's three solutions, beside tabulated values and scipy's integration in time."""

from math import cos, pi, sin, sinh

import numpy as np
import pytest
from helpers import codes
from scipy.integrate import odeint

import tanklab
from reduction.physics.sphere_response import SOLUTIONS, Numbers, linear, nonlinear, perturbation

SIZES = {"diameter": 0.08, "mass": 0.15, "stiffness": 6.0, "damping": 0.1, "Cd": 0.9}
WAVE = {"height": 0.1, "period": 1.5, "depth": 1.0, "submergence": 0.35}


@pytest.mark.parametrize(
    ("numbers", "A0", "first", "third", "fails"),
    [
        ((0.5, 0.05, 0.5, 0.1), 0.33315, 0.33527, 0.00737, False),
        ((1.0, 0.05, 0.5, 0.1), 10.0, 2.11764, 0.01927, True),
        ((1.5, 0.05, 0.5, 0.3), 1.77153, 1.32589, 0.00820, True),
    ],
)
def test_the_table(cli, numbers, A0, first, third, fails):
    words = [f"{key}={value}" for key, value in Numbers(*numbers)._asdict().items()]
    outcome = cli("predict", "sphere", *words, "--json")
    found = [outcome.json[name] for name in ("Y_linear", "Y_nonlinear", "Y3_nonlinear")]
    assert found == pytest.approx([A0, first, third], abs=6e-6)
    assert outcome.codes == ({"perturbation_fails"} if fails else set())
    lo, hi = outcome.json["perturbation_fails_from"], outcome.json["perturbation_fails_to"]
    assert lo < 1 < hi
    assert (lo <= numbers[0] <= hi) == fails


@pytest.mark.parametrize("r", [0.4, 0.8, 1.7])
def test_the_perturbation_is_the_derivative_of_the_full_solution(r):
    numbers = Numbers(r, 0.05, 0.4, 1e-7)
    slope = (nonlinear(numbers) - linear(numbers)) / 1e-7
    assert ((perturbation(numbers) - linear(numbers)) / 1e-7)[:3] == pytest.approx(
        slope[:3], rel=2e-3
    )


def test_any_rig_converges_and_balances_its_energy():
    rng = np.random.default_rng(0)
    r, eps, n = 10 ** rng.uniform([-1.3, -4, -4], [1.3, 1.5, 0.5], (600, 3)).T
    r[:100], n[::2], xi = rng.choice([1, 1 / 3, 1 / 5], 100), 0, rng.uniform(0.01, 0.99, 600)
    tau, orders = np.arange(1000) * pi / 1000, np.arange(1, 24, 2)
    rate = (1j * orders * nonlinear(Numbers(r, n, xi, eps))) @ np.exp(1j * np.outer(orders, tau))
    v = rate.real.T
    q = np.cos(tau)[:, None] + 3 * xi * v
    power = v * (np.sin(tau)[:, None] - eps * q * abs(q) - 2 * n * v)
    assert (abs(power.mean(axis=0)) < 1e-4 * (1 + eps) * v.std(axis=0)).all()


@pytest.mark.parametrize("Ca", [0.5, 0.8])
def test_physical_inputs_match_the_dimensional_equation(Ca):
    result = tanklab.predict("sphere", **SIZES, **WAVE, Ca=Ca)
    k, omega, rho_V = 2 * pi / float(result["wavelength"]), 2 * pi / 1.5, 1000 * pi * 0.08**3 / 6
    assert 9.80665 * k * np.tanh(k) == pytest.approx(omega**2)
    G = sinh(0.65 * k) / sinh(k)

    def rates(state, t):
        w, dw = -0.05 * G * omega * sin(omega * t), -0.05 * G * omega**2 * cos(omega * t)
        drag = 1000 * 0.9 * pi * 0.08**2 / 8 * (w - state[1]) * abs(w - state[1])
        force = (1 + Ca) * rho_V * dw + drag - 0.1 * state[1] - 6 * state[0]
        return state[1], force / (0.15 + Ca * rho_V)

    t = np.arange(25 * 64) * 1.5 / 64
    z = np.fft.rfft(odeint(rates, [0, 0], t, rtol=1e-9)[-64:, 0])[1] / 32
    force = abs(z * (6 - 0.15 * omega**2 + 0.1j * omega)) / ((1 + Ca) * rho_V * 0.05 * G * omega**2)
    names = (
        "amplitude_nonlinear",
        "phase_nonlinear",
        "force_ratio_nonlinear",
        "PP",
        "static_stretch",
    )
    expected = abs(z), np.angle(z), force, pi * 0.1 * G / 0.08, (rho_V - 0.15) * 9.80665 / 6
    assert [float(result[name]) for name in names] == pytest.approx(expected, rel=1e-4)


def test_without_any_damping_the_solutions_agree_away_from_resonance(cli):
    outcome = cli("predict", "sphere", "r=0.5", "n=0", "xi=0.5", "eps=0", "--json")
    assert [outcome.json[f"Y_{name}"] for name in SOLUTIONS] == pytest.approx([1 / 3] * 3)
    assert outcome.codes == set()


def test_drag_alone_bounds_an_undamped_resonance(cli):
    found = cli("predict", "sphere", "r=1", "n=0", "xi=0.5", "eps=0.1", "--json").json
    assert (found["Y_linear"], found["Y_perturbation"]) == (None, None)
    assert 2.11764 < found["Y_nonlinear"] < 3
    assert "grows" in cli("predict", "sphere", "r=1", "n=0", "xi=0.5", "eps=0").error


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"submergence": 0.12}, "near_surface"),
        ({"submergence": 0.93}, "near_bed"),
        ({"period": 0.45, "height": 0.02}, "diffraction"),
        ({"period": 0.6}, "nonlinear_wave"),
    ],
)
def test_the_limits_of_the_model_are_flagged(changes, code):
    assert code in codes(tanklab.predict("sphere", **SIZES, **WAVE | changes))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"r": 1}, "lacks n=, xi=, eps="),
        (WAVE, "lacks diameter="),
        (SIZES | WAVE | {"r": 1}, "either"),
        (SIZES | WAVE | {"submergence": 1.2}, "less than depth"),
    ],
)
def test_incomplete_or_impossible_inputs_are_refused(keys, message):
    with pytest.raises(tanklab.TanklabError, match=message):
        tanklab.predict("sphere", **keys)
