"""The demo's wave and sphere campaigns, beside the laws that they were simulated with."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import tanklab
from tanklab.report import kind_module
from tanklab.simulate import demo_campaigns


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    found = {}
    for kind, name in (("waves", "wave-flume"), ("sphere", "sphere-in-waves")):
        folder = tmp_path_factory.mktemp(name)
        demo_campaigns()[name](folder)
        found[kind] = tanklab.run(folder, report=False)
        assert set(found[kind].table["status"]) == {"ok"}
    return found


def test_the_beachs_reflection_comes_back(studies):
    table = studies["waves"].table
    true = 0.015 * np.exp(0.75 * table["period"].to_numpy())
    assert table["reflection"].to_numpy() == pytest.approx(true, abs=0.002)


def test_the_spheres_law_comes_back(studies):
    found = studies["sphere"].fit_of("sphere-drag").to_dict()
    assert [found["A"], found["n"]] == pytest.approx([1.1, -0.4], abs=0.01)


@pytest.mark.parametrize("kind", ["waves", "sphere"])
@pytest.mark.parametrize("runs", [1, None])
def test_every_figure_shows_data(studies, kind, runs):
    module, study = kind_module(kind), studies[kind].of_kind(kind)
    study = replace(study, table=study.table[:runs])
    result = study.load(study.table["run"].iloc[0])
    axes = module.diagnostic(result, list(Figure().subplots(module.PANELS)))
    for plot in module.plots(study):
        axes += np.atleast_1d(plot.draw(Figure().subplots(plot.panels))).tolist()
    assert len(axes) >= 9
    assert all(any(np.isfinite(line.get_xydata()).all(1).any() for line in ax.lines) for ax in axes)
