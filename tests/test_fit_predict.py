"""Predictions against hand arithmetic, and how fits and predictions are shown and saved."""

import json

import numpy as np
import pytest
from fit_tables import WITHOUT_VERHAGEN, drops, peaked, plates
from helpers import codes
from matplotlib.figure import Figure
from pytest import approx

import tanklab
from fitting.entries import stored_fits
from fitting.laws import laws
from reduction.models import MODELS
from tanklab.report.fit_text import remarks


@pytest.mark.parametrize(
    ("words", "name", "value"),
    [
        ("slit-plate KC=1 s_over_B=0.1", "Ca", 0.78 - 0.25 + 0.37),
        ("slit-plate KC=0.512 e_over_B=0.02", "Ca", 0.78 + 0.06 + 0.37 * 0.64),
        ("perforated-plate KC=1 open_area_pct=10", "Ca", 0.579 + 0.37 - 0.26),
        ("plate-drag KC=0.512 A=8", "Cd", 10),
        ("impact-duration breadth=400mm impact_velocity=3.25", "duration", 1.6956e-3),
    ],
)
def test_the_published_laws_by_hand(cli, words, name, value):
    found = cli("predict", *words.split(), "--json").json
    assert found[name] == approx(value, rel=5e-5)
    assert found[f"{name}_lo"] is None and not found["flags"]


@pytest.mark.parametrize("words", ["KC=2", "KC=1 s_over_B=0.3", "KC=1 s_over_B=0.1 e_over_B=0.02"])
def test_what_was_not_measured_is_flagged(cli, words):
    assert cli("predict", "slit-plate", *words.split(), "--json").codes == {"outside_range"}


def test_an_inputs_uncertainty_is_carried_through():
    result = tanklab.predict("slit-plate", KC=1, KC_u=0.03)
    assert float(result.Ca_u) == approx(0.37 * 2 / 3 * 0.03)


def test_a_saved_refit_predicts_as_the_fit_does(cli, tmp_path):
    found = cli("fit", "impact-duration", "published", "--where", WITHOUT_VERHAGEN, "-o", tmp_path)
    assert "142.6" in found.out and "144" in found.out
    assert (tmp_path / "figures" / "fit-impact-duration-residuals.pdf").is_file()

    fit = tanklab.fit("impact-duration", "published", where=WITHOUT_VERHAGEN)
    at, keys = {"breadth": 0.4, "impact_velocity": 3.25}, ["breadth=0.4", "impact_velocity=3.25"]
    for words in ([tmp_path], ["impact-duration", "--fit", tmp_path], ["--fit", tmp_path]):
        saved = cli("predict", *words, *keys, "--json").json
        assert saved["duration"] == approx(1 / (142.63 * (3.25 / 0.4) ** 0.6785), rel=1e-4)
        for band, new in (("duration", False), ("duration_prediction", True)):
            ends = 1 / saved[f"{band}_hi"], 1 / saved[f"{band}_lo"]
            assert ends == approx(fit.band(at, prediction=new))


def test_a_refit_has_its_own_range_and_brings_its_flags():
    fit = tanklab.fit("slit-plate", plates(rows=60).query("KC < 1 and e_over_B == 0"))
    assert codes(tanklab.predict(fit, KC=0.7)) == {"undetermined"}
    assert "outside_range" in codes(tanklab.predict(fit, KC=1.4))


REFUSALS = {
    "slit-plat KC=1": "did you mean 'slit-plate'",
    "slit-plate": "KC= is needed",
    "slit-plate Kc=1": "did you mean 'KC'",
    "slit-plate KC=-1": "negative",
    "slit-plate KC=nan": "not a number",
    "plate-drag KC=1": "no published A",
    "impact-duration breadth=4kg impact_velocity=1": "cannot be converted",
    "impact-duration breadth=0 impact_velocity=1": "no value",
    "absent.json KC=1": "No such file",
    "other.json KC=1": "not a fits.json",
    "newer.json KC=1": "upgrade",
    "two.json KC=1": "choose by name or number",
    "plate-impact --fit two.json": "only a law",
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fits")
    (folder / "two.json").write_text(
        stored_fits([tanklab.fit("slit-plate", plates())] * 2), "utf-8"
    )
    (folder / "other.json").write_text("[1, 2]")
    (folder / "newer.json").write_text(json.dumps({"format_version": 99}))
    return folder


@pytest.mark.parametrize("words", REFUSALS)
def test_one_clear_line(cli, stored, monkeypatch, words):
    monkeypatch.chdir(stored)
    assert REFUSALS[words] in cli("predict", *words.split()).error


def test_the_list_has_every_law_and_model_with_its_source(cli):
    listed, text = cli("predict", "--json").json, cli("predict").out
    assert (list(listed["laws"]), list(listed["models"])) == (list(laws()), list(MODELS))
    assert all(facts["source"] for part in listed.values() for facts in part.values())
    assert "KC 0.3 to 1.6" in text and "Okada" in text


def test_a_notebook_shows_the_numbers_and_flags_and_escapes_names():
    table = drops(sizes=(9,) * 3).replace("lab0", "<b>x")
    fit = tanklab.fit("impact-duration", table, group="lab")
    for shown in (fit, tanklab.predict(fit, breadth=1, impact_velocity=2)):
        for text in (repr(shown), shown._repr_html_()):
            assert "few_groups" in text and "95 % interval" in text
        assert "<b>x" not in shown._repr_html_()
    assert "jackknife" in " ".join(remarks(fit))


def test_the_figures_draw_the_rows_the_law_and_the_residuals():
    table = peaked().query("KC == 0.7")
    fit = tanklab.fit("Cd = a + b*s_over_B + c*s_over_B**2", table, maximum="s_over_B")
    parabola = np.poly1d(np.polyfit(table.s_over_B, table.Cd, 2))

    (ax,) = tanklab.plot(fit, ax=Figure().subplots())
    (law,) = (line for line in ax.lines if line.get_label() == "refitted")
    assert law.get_ydata() == approx(parabola(law.get_xdata()))
    assert ax.containers[0].lines[0].get_ydata() == approx(table.Cd.to_numpy())

    ax = tanklab.plot(fit, "fit-Cd-residuals", ax=Figure().subplots())
    errors = (table.Cd - parabola(table.s_over_B)).to_numpy()
    assert ax.containers[0].lines[0].get_ydata() == approx(errors)
