"""The demo's simulated drops and the paper's table, from the campaign to its figures."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from drop_rigs import accelerometer

import tanklab
from tanklab.report import drop
from tanklab.simulate.drop import write_plate_drops

OF_TABLES = {"pressure-mass", "duration-velocity", "impact-duration", "predicted-measured"}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def drawn(study):
    return {plot.name: plot.draw(None) for plot in drop.plots(study.of_kind("drop"))}


def test_the_simulated_campaign_gives_back_its_law(tmp_path):
    write_plate_drops(tmp_path / "raw")
    study = tanklab.run(tmp_path / "raw", tmp_path / "out", jobs=1, report=False)
    assert set(study.table["status"]) == {"ok"}
    assert study.table["momentum_ratio"].to_numpy() == pytest.approx(1, abs=0.02)
    for fit in (study.fits[0], tanklab.fit("impact-duration", tmp_path / "out" / "results.csv")):
        assert all(c.lo < c.published < c.hi for c in fit.constants.values())
    assert set(drawn(study)) == OF_TABLES | {"pressure-history", "pressure-distribution"}


def test_the_papers_figures_show_its_table(tmp_path):
    raw = Path(__file__).resolve().parents[1] / "raw" / "plate-impact"
    axes = drawn(tanklab.run(raw, tmp_path, jobs=1, report=False))
    assert set(axes) == OF_TABLES
    series = {c.get_label(): c[0].get_xydata() for c in axes["impact-duration"].containers}
    assert (len(series), sum(map(len, series.values()))) == (5, 101)
    check = [3.25 / 0.4, 128e3 * 0.4 / (62.832 * 0.55226 * 3.25)]
    assert np.isclose(series["okada1995"], check, rtol=1e-4).all(axis=1).any()
    assert [len(c[0].get_xdata()) for c in axes["pressure-mass"].containers] == [3, 3]


@pytest.mark.parametrize(("role", "unit"), [("force", "N"), ("acceleration", "m/s^2")])
def test_a_run_without_pressures_has_a_picture(role, unit):
    frame, _ = accelerometer(np.random.default_rng(0), 0.3)
    result = tanklab.reduce("drop", frame, **{role: "a", f"{role}_unit": unit})
    assert all(ax.lines for ax in drop.diagnostic(result))
