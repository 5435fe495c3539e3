"""Impacts that were added to raschii's wave, read through a balance that scipy integrates."""

from math import pi

import numpy as np
import pytest
from helpers import codes, covers
from matplotlib.figure import Figure
from pile_rigs import Airy, Fenton, breakers

import tanklab
from tanklab.report import kind_module
from tanklab.simulate import demo_campaigns

RINGS, WHOLE = [-0.2, -0.1, 0, 0.04, 0.06, 0.08, 0.1], [-0.204, 1]


def reduced(edges, keys=None, **rig):
    frame, usual, truth = breakers(
        Fenton(0.12, 1.6, 0.204), edges, **{"cycles": 6, "rate": 1500} | rig
    )
    given = {key: value for key, value in (usual | (keys or {})).items() if value is not None}
    return tanklab.reduce("pile", frame, **given), truth


def assert_close(result, truth, names, rel=0.03):
    assert {n: float(result[n]) for n in names} == pytest.approx({n: truth[n] for n in names}, rel)


@pytest.mark.parametrize(
    "rig",
    [
        {"overlap": True, "lead": 0.03},
        {"balance": (40, 0.02), "noise": 0.02},
        {"balance": (150, 0.03), "course": "decaying", "Cs": 2},
        {"struck": [3], "course": "half sine"},
    ],
)
def test_rings_give_the_impact_and_morisons_coefficients(rig):
    result, truth = reduced(RINGS, **rig)
    assert_close(result, truth, truth)
    assert [result.Cm, result.Cd] == pytest.approx([1.8, 1.1], rel=0.005)
    assert all(covers(result, name, value) for name, value in truth.items())
    assert result.breakers == len(rig.get("struck", range(6)))
    assert not codes(result)


def test_a_total_gives_cs_or_the_curling_factor():
    result, truth = reduced(WHOLE, {"curling_factor": 0.5}, Cs=2)
    assert_close(result, truth, truth)
    assert not codes(result)
    result, truth = reduced(WHOLE)
    assert_close(result, truth, ["curling_factor"])
    assert codes(result) == {"curling_assumed"}


def test_campbells_cusp_lies_in_the_interval():
    result, truth = reduced(WHOLE, course="campbell", lasts=2)
    assert covers(result, "impact_peak", truth["impact_peak"])
    assert_close(result, truth, ["duration"])


def test_a_sine_too_high_to_exist_is_still_taken_as_linear():
    frame, keys, truth = breakers(Airy(0.154, 2.26, 0.184), [-0.184, 1], rate=500, cycles=6)
    result = tanklab.reduce("pile", frame, **keys)
    assert [result.Cm, result.Cd] == pytest.approx([1.8, 1.1], rel=0.005)
    assert_close(result, truth, ["impact_peak"])
    assert "nonlinear_wave" in codes(result)


def test_an_impact_of_a_few_samples_is_no_spike():
    result, truth = reduced(WHOLE, rate=150, struck=[2, 4])
    assert (result.breakers, result.spikes) == (2, 0)
    assert covers(result, "impact_peak", truth["impact_peak"])
    assert "impact_unresolved" in codes(result)


def test_a_ring_that_is_struck_in_part_counts_up_to_the_crest():
    result, truth = reduced([-0.2, 0, 0.07, 0.11], curling=0.25, noise=0, rate=1000)
    assert codes(result) == {"coarse_rings"}
    assert_close(result, truth, ["Cs", "curling_factor"], 0.05)


def test_a_slight_impact_is_flagged_and_measured_on_request():
    assert "slight_impact" in codes(reduced(WHOLE, Cs=0.2)[0])
    result, truth = reduced(WHOLE, {"breaking": True}, Cs=0.2)
    assert_close(result, truth, ["impact_peak"])


@pytest.mark.parametrize(
    ("code", "edges", "keys"),
    [
        ("ringing", WHOLE, {"natural_frequency": None, "damping_ratio": None}),
        ("ringing", WHOLE, {"natural_frequency": 72}),
        ("assumption_contradicted", WHOLE, {"breaking": False}),
        ("impact_uncovered", [-0.1, 0, 0.04, 0.06], {}),
        ("no_spared_ring", [0.03, 0.06, 0.1], {}),
    ],
)
def test_doubts_are_flagged(code, edges, keys):
    assert code in codes(reduced(edges, keys, balance=(80, 0.03), rate=500)[0])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("breaking")
    demo_campaigns()["breaking-waves"](folder)
    return tanklab.run(folder, jobs=1, report=False).of_kind("pile")


def test_the_papers_cases_give_back_what_they_were_simulated_with(study):
    assert study.table["curling_factor"].tolist() == pytest.approx([0.55, 0.4], rel=0.03)
    for run, Cs in (("plunging", pi), ("spilling", 1.5)):
        result = study.load(run)
        assert all(covers(result, *pair) for pair in (("Cs", Cs), ("Cm", 1.8), ("Cd", 1.1)))


def test_the_correction_takes_a_third_off_godas_impulse(study):
    """The means of 1 - s and of its square are 1/2 and 1/3, and the demo's impacts decay."""
    result = study.load("plunging")
    struck = result.isel(ring=8).sel(route_time=slice(0, None))
    measured, before, after = (
        float(struck[f"route_{route}"].integrate("route_time"))
        for route in ("measured", "profile", "profile_corrected")
    )
    assert [after / before, after / measured] == pytest.approx([2 / 3, 1], rel=0.03)


def test_every_figure_shows_data(study):
    module = kind_module("pile")
    axes = module.diagnostic(study.load("plunging"), list(Figure().subplots(module.PANELS)))
    plots = list(module.plots(study))
    for plot in plots[:5]:
        axes += np.atleast_1d(plot.draw(Figure().subplots(plot.panels))).tolist()
    assert len(plots) == 8
    assert axes[2].get_ylabel() == "residual [N]"
    assert all(ax.lines or ax.collections for ax in axes)
