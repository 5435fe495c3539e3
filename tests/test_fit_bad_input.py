"""Tables that cannot give what is asked of them, and requests that make no sense."""

import shlex

import numpy as np
import pytest
import xarray as xr
from fit_tables import SLIT, drops, flag_codes, message, plates
from pytest import approx

import tanklab

REFUSALS = {
    "slit-plate absent.csv": "No such file",
    "slit-plate empty.csv": "empty",
    "slit-plate header.csv": "no rows",
    "slit-plates t.csv": "did you mean 'slit-plate'",
    "slit-plate published": "no published table",
    "plate-drag t.csv": "no column 'Cd'",
    "slit-plate t.csv KC=KCC": "did you mean 'KC'",
    "slit-plate t.csv c_slot=1": "did you mean 'c_slit'",
    "slit-plate t.csv n=0.5": "--fix n=0.5 or --free n",
    "slit-plate t.csv --fix m": "no constant 'm'",
    "slit-plate t.csv --fix c0=big": "not a number",
    "slit-plate t.csv --fix c0,c_slit,c_edge,c_kc": "nothing to fit",
    "slit-plate t.csv --fix n --free n": "cannot be fixed and also",
    "slit-plate t.csv --bounds c0=2:1": "lower bound",
    "slit-plate t.csv c0=5 --bounds c0=0:1": "outside its bounds",
    "slit-plate t.csv --where KC>9": "no row is left",
    "slit-plate t.csv --where KC": "not a condition",
    "slit-plate t.csv --where KC=1": "compare with ==",
    "slit-plate t.csv --where Kc>1": "did you mean 'KC'",
    "slit-plate t.csv --where row<2": "2 rows cannot determine",
    "slit-plate t.csv --group rig": "must have 2 to",
    "slit-plate t.csv --group rigs": "did you mean 'rig'",
    "slit-plate t.csv --weights stated": "Ca_u",
    "slit-plate t.csv --residuals cubic": "'linear' or 'log'",
    "slit-plate t.csv --resamples 1000000000": "20000",
    "slit-plate t.csv --maximum KC": "--at s_over_B=",
    "slit-plate t.csv --compare KC=a*Ca": "response must be Ca",
    "slit-plate metres.csv": "not convertible",
    "Ca=a*b*KC t.csv": "cannot determine b, whose effect is that of a",
    "Ca=a*Kc**n t.csv": "did you mean the column 'KC'",
    "Ca=KC t.csv": "0 constants",
    "Ca=a*rig t.csv": "no number for rig",
    "Ca=a*log(-KC) t.csv": "no finite value",
    "Ca=points*KC t.csv": "rename it",
    "Ca=a*gamma(KC) t.csv": "not allowed",
}


@pytest.mark.parametrize("words", REFUSALS)
def test_one_clear_line_and_nothing_written(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    table = plates().assign(row=range(24), rig="north")
    table.to_csv("t.csv", index=False)
    table[:0].to_csv("header.csv", index=False)
    table.rename(columns={"KC": "KC [m]"}).to_csv("metres.csv", index=False)
    (tmp_path / "empty.csv").touch()
    assert REFUSALS[words] in cli("fit", *shlex.split(words), "-o", "out").error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("interval", ["auto", "profile", "bootstrap"])
@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"e_over_B": 0.0}, "c_edge"),
        ({"e_over_B": lambda table: table.s_over_B / 5}, "c_edge"),
        ({"KC": 0.8}, "c_kc"),
        ({"KC": 0.8 + 1e-4 * np.sin(np.arange(24))}, "c_kc"),
    ],
    ids=["all zero", "collinear", "steady", "steady but for jitter"],
)
def test_an_undetermined_constant_is_held_and_gets_no_error_bar(change, name, interval):
    fit = tanklab.fit("slit-plate", plates().assign(**change), interval=interval, resamples=100)
    assert [fit[name + end] for end in ("", "_u", "_lo", "_hi")] == [SLIT[name], None, None, None]
    assert name in message(fit, "undetermined") and fit["c0_u"] > 0


def test_a_constant_that_rests_on_one_group_gets_no_interval():
    table = plates().assign(
        plate=[f"{row % 3}{'ab'[row % 2] * (row % 3 != 1)}" for row in range(24)]
    )
    fit = tanklab.fit("slit-plate", table, group="plate")
    assert fit["c_edge_u"] is fit["c_edge_lo"] is None and fit["c_slit_u"] > 0
    assert "c_edge" in message(fit, "rests_on_one_group")


def test_a_constant_with_no_limit_gets_none():
    table = plates(noise=0.06).assign(Ca=lambda t: t.Ca + 2.5 * t.s_over_B - 3 * t.e_over_B)
    fit = tanklab.fit("Ca = c + a*KC**n", table[:12])
    assert fit["a_hi"] is fit["a_u"] is None and "open_interval" in flag_codes(fit)


@pytest.mark.parametrize(
    "options", [{}, {"free": "n"}, {"robust": True}, {"interval": "bootstrap"}, {"group": "half"}]
)
def test_noise_free_rows_give_the_constants_back(options):
    fit = tanklab.fit("slit-plate", plates(noise=0).assign(half=np.arange(24) % 4), **options)
    assert {name: fit[name] for name in SLIT} == approx(SLIT, rel=1e-7)
    assert flag_codes(fit) == {"no_scatter"} and fit["c0_u"] < 1e-7


def test_every_row_left_out_is_accounted_for():
    table = plates().astype({"Ca": object}).assign(status="ok", run=[f"r{i}" for i in range(24)])
    table.loc[0, "Ca"], table.loc[1, "KC"], table.loc[2, "status"] = "see log", np.nan, "failed"
    table.loc[3, "status"] = "flagged"
    fit = tanklab.fit("slit-plate", table)
    assert fit["points"] == 21 and "flagged_rows" in flag_codes(fit)
    assert all(f"run r{row}" in message(fit, "rows_left_out") for row in range(3))


@pytest.mark.parametrize(
    ("code", "law", "table", "options"),
    [
        ("no_such_value", "impact-duration", drops(), {"where": "lab != 'Lab0'"}),
        ("few_groups", "impact-duration", drops(sizes=(9,) * 3), {"group": "lab"}),
        ("outside_range", "impact-duration", drops().assign(breadth=400), {}),
        (
            "rows_left_out",
            "impact-duration",
            drops().assign(duration=lambda t: t.duration * (t.index > 0)),
            {},
        ),
        ("weights_missing", "slit-plate", plates().assign(Ca_u=[0] + [0.01] * 23), {}),
        (
            "far_from_published",
            "slit-plate",
            plates().assign(s_over_B=lambda t: 100 * t.s_over_B),
            {},
        ),
        ("constant_like_column", "Ca = a*KC + s_over_b", plates(), {}),
    ],
)
def test_doubts_are_flagged(code, law, table, options):
    assert code in flag_codes(tanklab.fit(law, table, **options))


def test_a_table_in_any_form_gives_one_fit(tmp_path):
    table = drops()
    typed = table.assign(breadth=1e3 * table.breadth, duration=1e3 * table.duration)
    typed.columns = ["lab", "Breadth (mm)", "Impact Velocity", "duration [ms]"]
    text = "Drops in May\n\n" + typed.to_csv(index=False, sep=";", decimal=",") + "Total;1;2;3\n"
    (tmp_path / "typed.csv").write_bytes(text.encode("utf-16"))
    dataset = xr.Dataset.from_dataframe(table.rename_axis("run"))
    dataset.to_netcdf(tmp_path / "results.nc")

    forms = dataset, tmp_path / "results.nc", tmp_path / "typed.csv"
    fits = [tanklab.fit("impact-duration", form) for form in forms]
    assert [fit["alpha"] for fit in fits] == approx(
        [tanklab.fit("impact-duration", table)["alpha"]] * 3
    )
    assert "was left out: 'Total" in " ".join(fits[-1].notes)
