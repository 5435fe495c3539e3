"""The breaker's force beside closed forms, an integrated oscillator, and raschii's wave."""

from math import pi

import numpy as np
import pytest
from helpers import codes
from pile_rigs import RHO, Fenton, cycle, ring_force
from scipy.signal import lsim

import tanklab
from reduction.physics.response import response_factor
from reduction.physics.slamming import SLAMS
from reduction.signals.deconvolution import Deconvolution

D = 0.0891
SPILLING = {"height": 0.135, "period": 1.14, "depth": 0.204, "diameter": D, "g": 9.81}


def predicted(**keys):
    return tanklab.predict("breaking-force", **SPILLING | keys)


@pytest.mark.parametrize(("q", "X"), [(0.5, 0.2483), (1, 0.4863), (5, 1.4506), (20, 1.8479)])
def test_response_factor_of_an_integrated_oscillator(q, X):
    t = np.linspace(0, q + 2 * pi, 2000)
    answer = lsim(([1], [1, 0, 1]), np.maximum(1 - t / q, 0), t)[1]
    assert [response_factor(q), answer.max()] == pytest.approx([X, X], abs=1e-4)


@pytest.mark.parametrize(
    ("model", "s", "Cs"),
    [
        ("goda", [0, 0.5, 1], [pi, pi / 2, 0]),
        ("campbell", [0, 1, 2], [5.15, 0.76600, 0.80855]),
        ("wienke", [0, 0.125, 13 / 32], [2 * pi, 4.57338, 1.29903]),
    ],
)
def test_slamming_coefficients_from_their_formulas(model, s, Cs):
    assert SLAMS[model].coefficient(np.array(s)) == pytest.approx(Cs, abs=1e-4)


@pytest.mark.parametrize(
    ("impact", "Cs", "end"), [("goda", pi, 1), ("campbell", 5.15, 2), ("wienke", 2 * pi, 13 / 32)]
)
def test_the_impact_of_the_spilling_case(impact, Cs, end):
    C, crest = 1.4363, 0.1032
    result = predicted(impact=impact, curling_factor=0.4, response_factor=1.2, Cm=0, Cd=0)
    peak = 1.2 * Cs * RHO * D / 2 * C**2 * 0.4 * crest
    found = [result.force_max, result.moment_max, result.duration]
    assert found == pytest.approx([peak, peak * (0.204 + 0.8 * crest), end * D / 2 / C], rel=0.002)
    assert not codes(result)


@pytest.mark.parametrize(("decay", "share"), [(False, 1 / 2), (True, 1 / 3)])
def test_the_impulse_before_and_after_the_correction(decay, share):
    result = predicted(Cm=0, Cd=0, decay=decay)
    impulse = result.force.sel(time=slice(0, None)).integrate("time")
    assert impulse == pytest.approx(float(share * result.force_max * result.duration), rel=0.002)


def test_a_natural_frequency_gives_the_response_factor():
    tau = D / 2 / 1.5
    result = predicted(celerity=1.5, natural_frequency=5 / (2 * pi * tau))
    assert result.response_factor == pytest.approx(1.4506, abs=1e-4)


def test_morisons_part_beside_raschii():
    wave = Fenton(0.12, 1.6, 0.204)
    crest, keys = wave.elevation(cycle(wave)).max(), {"Cm": 1.8, "Cd": 1.1}
    result = predicted(height=0.12, period=wave.period, g=9.80665, curling_factor=0.5, **keys)
    force = ring_force(wave, -0.204, crest / 2, D, **keys)
    found = [result.morison_peak, result.force_max - result.impact_peak]
    assert found == pytest.approx([force.max(), force[0]], rel=0.005)
    strips = (result.strip_line_force * result.strip_height).sum()
    assert strips == pytest.approx(float(result.force_max))


def test_the_plunging_case_takes_a_design_profile(cli):
    words = ["predict", "breaking-force", "height=0.154", "period=2.26", "depth=0.184"]
    words += ["diameter=89.1mm", "--json"]
    found = cli(*words, "crest=0.125", "asymmetry=0.2").json
    peak = pi / 2 * RHO * found["celerity"] ** 2 * D * 0.125 / 2
    assert found["impact_peak"] == pytest.approx(peak, rel=1e-4)
    assert not cli(*words).codes
    assert "no steady wave" in cli(*words, "theory=stream").error
    assert "not both" in cli(*words, "natural_frequency=50", "response_factor=1").error


def test_a_low_wave_and_a_wide_cylinder_are_flagged():
    assert codes(predicted(height=0.05)) == {"not_breaking"}
    assert codes(predicted(diameter=0.4)) == {"diffraction"}


@pytest.mark.parametrize(("frequency", "zeta"), [(20, 0.02), (80, 0.3)])
def test_deconvolution_undoes_an_integrated_balance(frequency, zeta):
    t, omega = np.arange(4000) / 4000, 2 * pi * frequency
    load = np.exp(-(((t - 0.3) / 0.01) ** 2))
    reading = lsim(([omega**2], [1, 2 * zeta * omega, omega**2]), load, t)[1]
    restored = Deconvolution(reading[None], t[1], np.array([frequency]), np.array([zeta]))
    assert restored.total(300)[200:-200] == pytest.approx(load[200:-200], abs=0.002)
