"""Figures in a notebook, fonts, thinning and rounding."""

import io

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tanklab
from tanklab.report import fonts
from tanklab.report.pictures import render_plot
from tanklab.report.rounding import rounded
from tanklab.report.scatter import against
from tanklab.report.sheets import Column, Sheet, latex
from tanklab.report.style import Plot, line, marker

TABLE = pd.DataFrame({"KC": [1.0, 2.0], "Cd": [5.0, 4.0], "plate": ["有孔平板", "平板 $"]})
JAPANESE = Plot("j", "", lambda ax: against(TABLE, "KC", "Cd", "plate", ax))


@pytest.fixture(autouse=True)
def tidy():
    yield
    plt.close("all")
    fonts._font_for.cache_clear()


@pytest.fixture
def result():
    time = np.arange(0, 600, 0.005)
    signal = np.cos(2 * np.pi * time)
    signal[77_777] = 9
    frame = pd.DataFrame({"time [s]": time, "<b>y [N]": signal})
    return tanklab.reduce("harmonics", frame, signal="<b>y")


def test_plot_takes_and_returns_axes_and_leaves_the_style_alone(result):
    before = dict(mpl.rcParams)
    axes = list(plt.subplots(3)[1])
    assert tanklab.plot(result, ax=axes) == axes
    assert all(ax.lines for ax in axes)
    assert dict(mpl.rcParams) == before


def test_too_few_axes_are_refused_by_number(result):
    with pytest.raises(tanklab.TanklabError, match="3 axes"):
        tanklab.plot(result, ax=plt.subplots()[1])


def test_a_long_trace_is_thinned_and_keeps_its_peak(result):
    trace = tanklab.plot(result)[0].lines[0].get_ydata()
    assert len(trace) < 10_000
    assert np.nanmax(trace) == 9


def test_a_result_shows_its_numbers_and_stays_a_dataset(result):
    assert "95 % interval" in repr(result)
    assert "<td>A1</td>" in result._repr_html_()
    assert "<b>y" not in result._repr_html_()
    assert float(2 * result["A1"]) == pytest.approx(2, rel=1e-3)


def test_japanese_labels_get_a_font():
    if fonts._font_for("有孔平板") is None:
        pytest.skip("no Japanese font is installed")
    rendered = render_plot(JAPANESE)
    assert not rendered.lacks_font
    assert list(pd.read_csv(io.BytesIO(rendered.files["csv"]))["series"]) == ["平板 $", "有孔平板"]
    assert b"LastResort" not in rendered.files["svg"]


def test_without_a_font_the_want_is_told_without_a_warning_a_letter(monkeypatch, recwarn):
    monkeypatch.setattr(fonts, "_installed", list)
    assert render_plot(JAPANESE).lacks_font
    assert not [w for w in recwarn if "Glyph" in str(w.message)]


def test_series_differ_without_colour():
    assert len({marker(index)["marker"] for index in range(13)}) == 13
    assert len({line(index)["ls"] for index in range(7)}) == 7


@pytest.mark.parametrize(
    ("value", "u", "shown"),
    [
        (142.634, 11.27, ["143", "11"]),
        (0.67851, 0.0996, ["0.68", "0.10"]),
        (-0.00004, 0.012, ["0.000", "0.012"]),
        (123456.0, 2345.0, ["123500", "2300"]),
        (1.23456e-7, 2.1e-10, ["1.2346e-7", "0.0021e-7"]),
        (2.0, 0.0, ["2", "0"]),
    ],
)
def test_rounding_follows_the_gum(value, u, shown):
    assert rounded(value, u) == shown


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.floats(-1e12, 1e12), st.floats(1e-8, 10))
def test_rounding_loses_under_a_twentieth_of_the_uncertainty(value, share):
    u = share * max(abs(value), 1e-12)
    assert list(map(float, rounded(value, u))) == pytest.approx([value, u], rel=0, abs=0.051 * u)


def test_latex_sets_powers_of_ten_and_escapes_every_special_letter():
    columns = [Column("a_b", ["[\\&%$#_{}~^"]), Column("x", ["1.23e-7"], True, ["0.02e-7"], "m")]
    text = latex(Sheet("s", "c", columns))
    assert r"a\_b & x [m] \\" in text
    assert r"{[}\textbackslash{}\&\%\$\#\_\{\}\textasciitilde{}\textasciicircum{} & " in text
    assert r"$(1.23 \pm 0.02) \times 10^{-7}$" in text
