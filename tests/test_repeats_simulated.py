"""Pooled repeats against the GUM's closed forms, Grubbs's table and simulated repeats."""

import math

import numpy as np
import pytest
from campaigns import campaign, record, rows

import tanklab
from reduction.repeats import outlier, pool
from reduction.uncertainty import Estimate, Part


def test_scatter_falls_with_the_repeats_and_a_shared_gain_does_not():
    values = [1.00, 1.02, 0.98, 1.04]
    repeats = [Estimate(v, {"scatter": Part(0.001, 9), "gain": Part(0.03 * v)}) for v in values]
    mean, spread = pool(repeats)
    assert (mean.value, spread) == pytest.approx((1.01, math.sqrt(0.002 / 3)))
    assert mean.u == pytest.approx(math.hypot(spread / 2, 0.03 * 1.01))


def test_repeats_that_happen_to_agree_keep_their_own_scatter():
    mean, spread = pool([Estimate.of(1, 0.01, 10)] * 2 + [Estimate(math.nan)])
    assert (spread, mean.u, mean.dof) == pytest.approx((0, 0.01 / math.sqrt(2), 20))


@pytest.mark.parametrize(("between", "shared"), [(0, 0), (1, 0), (5, 0), (1, 3)])
def test_intervals_cover_the_truth(between, shared):
    rng, count, covered = np.random.default_rng(0), 3, 0
    for _ in range(1000):
        values = rng.normal(rng.normal(0, shared), math.hypot(1, between), count)
        scatters = np.sqrt(rng.chisquare(9, count) / 9)
        parts = ({"scatter": Part(u, 9), "gain": Part(shared)} for u in scatters)
        low, high = pool(list(map(Estimate, values, parts)))[0].interval
        covered += low < 0 < high
    assert 900 <= covered <= 990


def test_the_limit_is_that_of_grubbs_s_table():
    """For ten values, 1 % of samples have G over 2.482 on one side or the other."""
    others = [Estimate(value) for value in np.linspace(0.9, 1.1, 9)]
    found = outlier([*others, Estimate(2.0)])
    values = np.array([*np.linspace(0.9, 1.1, 9), found.others + found.limit])
    assert found.index == 9
    assert (values[-1] - values.mean()) / values.std(ddof=1) == pytest.approx(2.482, abs=1e-3)


@pytest.mark.parametrize("count", [3, 4, 8])
def test_good_repeats_are_seldom_flagged_and_a_bad_one_mostly_is(count):
    rng, alarms, found = np.random.default_rng(0), 0, 0
    for values in rng.normal(1, 0.01, (500, count)):
        repeats = [Estimate.of(value, 0.003) for value in values]
        alarms += outlier(repeats) is not None
        found += outlier([*repeats[1:], repeats[0].scaled(1.3)]) is not None
    assert alarms <= 10
    assert found >= 450


def test_a_campaign_pools_its_conditions(tmp_path):
    truths = {"a1": 1.0, "a2": 1.004, "a3": 0.996, "a4": 1.3, "b1": 2.0, "b2": 2.02, "c1": 3.0}
    log = "file,condition\n" + "".join(f"{name}.csv,{name[0]}\n" for name in truths)
    campaign(tmp_path, 0, log=log, more="force_gain_u = 0.02")
    for seed, (name, Ca) in enumerate(truths.items()):
        record(tmp_path / f"{name}.csv", Ca=Ca, seed=seed)
    study = tanklab.run(tmp_path, report=False)
    table = rows(study.folder / "results.csv")
    assert {n: r["flags"] for n, r in table.items() if r["flags"]} == {"a4": "outlying_repeat"}
    for opened in (study, tanklab.open_study(study.folder)):
        assert {flag.code for flag in tanklab.flags(opened.load("a4"))} == {"outlying_repeat"}
        assert list(opened.pooled["runs"]) == ["a1, a2, a3, a4", "b1, b2"]
    b = study.pooled.iloc[1]
    assert b["Ca"] == pytest.approx(2.01, abs=0.002)
    assert b["Ca_repeatability"] == pytest.approx(0.02 / math.sqrt(2), rel=0.1)
    assert b["Cd_u"] == pytest.approx(0.02 * 6, rel=0.02)
    (tmp_path / "runs.csv").write_text(log.replace("condition", "plate"))
    assert tanklab.run(tmp_path, report=False).pooled is None
    assert not (study.folder / "pooled.csv").exists()


def test_repeats_by_measured_columns(tmp_path):
    campaign(tmp_path, 3, more='[repeats]\nby = ["amplitude", "period"]')
    record(tmp_path / "r3.csv", Ca=1.1, amplitude=0.0202)
    assert list(tanklab.run(tmp_path, report=False).pooled["runs"]) == ["r1, r3"]


def test_an_unknown_column_pools_nothing_and_says_so(tmp_path):
    study = tanklab.run(campaign(tmp_path, 1, more='[repeats]\nby = "amplitud"'), report=False)
    assert "did you mean 'amplitude'" in study.problems[0]
