"""Figures of `snap`, after Aoki and Okano's."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from fitting.fit import Fit
from reduction.experiments.snap_settings import SnapSettings
from tanklab.report.scatter import groups, points
from tanklab.report.study import Study
from tanklab.report.style import (
    BAND,
    MEASURED,
    Plot,
    legend,
    line,
    literal,
    marker,
    one_axes,
    several_axes,
    shade_window,
    styled,
)

PANELS = 4
HEADLINE = ("events", "T_max", "T_steady", "T_impact", "rise_time", "Cd", "added_mass")
EQUATIONS = (
    "Tension is zeroed on the slack line. T_steady is its mean once it has settled, T_impact = "
    "T_max − T_steady, and Cd = T_steady / (½ ρ A U²). Each is the mean of a record's events.",
    "Model 1: T = U √(k (m + M)) sin(√(k/(m + M)) t). Model 2: (m + M) x″ = −T + ½ ρ Cd A w|w|, "
    "with w = U − x′ and T = k max(x, 0). It gives added_mass.",
    "Model 3: d/dt [(m + M(t)) w] = T − ½ ρ Cd A w|w|, with M(t) = M∞ (1 − exp(−t/τ)).",
)
_MODELS = ("1: no drag", "2: constant $M$", "3: growing $M$")
_CONDITIONS = ("flow_speed", "stiffness", "size")
_NOT_LABELS = {"run", "file", "kind", "status", "flags", "error", "exclude", "size"}
_MOST_SERIES = 6
_AFTER_ONSET = "time after the onset [ms]"


@styled
def diagnostic(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """The record with its events, the median event beside the models, and M(t) or the peaks."""
    record, event, residual, last = axes = several_axes(axes, PANELS)
    record.plot(result["time"], result["tension"], label="zeroed record", **MEASURED)
    peak_times = result["event_onset"] + result["event_rise_time"]
    record.plot(peak_times, result["event_T_max"], label="peak", **marker(2))
    windows = np.array([result["event_window_start"], result["event_window_end"]]).T
    for index, (start, end) in enumerate(windows[np.isfinite(windows[:, 0])]):
        shade_window(record, start, end, None if index else "steady")
    record.set(xlabel="time [s]", ylabel="tension [N]")
    legend(record)
    against_models(result, event)
    _residual(result, residual)
    if "momentum_mass" in result:
        added_mass_history(result, last)
    else:
        last.errorbar(result["event"], result["event_T_max"], label="peak", **marker(2))
        if np.isfinite(result["T_steady"]):
            last.errorbar(result["event"], result["event_T_steady"], label="steady", **marker(1))
        last.set(xlabel="event", ylabel="tension [N]")
        last.locator_params(axis="x", integer=True, min_n_ticks=1)
        legend(last)
    return axes


def _residual(result: xr.Dataset, ax: Axes) -> None:
    """The median event less the preferred model."""
    if "fitted_tension" not in result:
        ax.set_axis_off()
        return
    lag, fitted = result["fit_lag"], result["fitted_tension"].sel(model=result["preferred_model"])
    measured = result["history"].sel(lag=slice(0, float(lag[-1])))
    left = measured - np.interp(measured["lag"], lag, fitted)
    ax.plot(1e3 * measured["lag"], left, label="residual", **MEASURED)
    ax.set(xlabel=_AFTER_ONSET, ylabel="residual [N]")


def _history(result: xr.Dataset, end: float) -> tuple[xr.DataArray, xr.DataArray]:
    shown = result["history"].sel(lag=slice(None, end))
    return 1e3 * shown["lag"], shown


@styled
def against_models(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The median event beside each fitted model, or beside the theory of a drop in air."""
    ax = one_axes(ax)
    lag = result.get("fit_lag", result["lag"])
    dots: dict[str, Any] = MEASURED | {"marker": "o", "ms": 1.5}
    ax.plot(*_history(result, float(lag[-1])), label="measured", **dots)
    if "drop_tension" in result:
        ax.plot(1e3 * lag, result["drop_tension"], label="theory", **line(1))
    for number, text in enumerate(_MODELS if "fitted_tension" in result else (), 1):
        text += " (preferred)" * int(result["preferred_model"] == number)
        ax.plot(1e3 * lag, result["fitted_tension"].sel(model=number), label=text, **line(number))
    ax.set(xlabel=_AFTER_ONSET, ylabel="tension [N]")
    legend(ax)
    return ax


@styled
def added_mass_history(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """M(t) from the momentum integral where it can be trusted, beside the fitted models'."""
    ax, lag = one_axes(ax), result["mass_lag"].values
    M, u = result["momentum_mass"].values, result["momentum_mass_u"].values
    ax.plot(1e3 * lag, M, label="from the momentum", **line(0))
    if np.isfinite(u).any():
        ax.fill_between(1e3 * lag, M - 2 * u, M + 2 * u, label="±2 $u$", **BAND)
    ax.plot(1e3 * lag[[0, -1]], [result["added_mass"]] * 2, label=_MODELS[1], **line(2))
    if "growth_time" in result:
        growth = 1 - np.exp(-lag / float(result["growth_time"]))
        ax.plot(1e3 * lag, float(result["added_mass_inf"]) * growth, label=_MODELS[2], **line(3))
    ax.set(xlabel=_AFTER_ONSET, ylabel="added mass [kg]")
    ax.set_ylim(min(0, ax.get_ylim()[0]), 1.15 * ax.get_ylim()[1])
    legend(ax)
    return ax


@styled
def histories(results: Mapping[str, xr.Dataset], ax: Axes | None = None) -> Axes:
    """The median events of several runs from their onsets, by their text in the legend."""
    ax = one_axes(ax)
    rises = np.nan_to_num([float(result["rise_time"]) for result in results.values()])
    end = max(min(14 * np.median(rises), 30 * rises.min()), 1.2 * rises.max()) or np.inf
    for index, (text, result) in enumerate(results.items()):
        ax.plot(*_history(result, end), label=text, lw=0.8, **line(index))
    ax.set(
        xlabel=_AFTER_ONSET, ylabel="tension [N]", xlim=(-50 * end, None) if end < np.inf else None
    )
    legend(ax)
    return ax


def _bodies(table: pd.DataFrame) -> list[str]:
    """The labels that sort the runs into a few classes, such as plate and cloth."""
    others = _NOT_LABELS | set(SnapSettings.known_keys())
    words = table.select_dtypes(exclude=["number", "bool"])
    most = min(_MOST_SERIES, len(table) / 2)
    return [name for name in words if name not in others and 1 < table[name].nunique() <= most]


def _with_size(table: pd.DataFrame) -> pd.DataFrame:
    if "width" not in table:
        return table
    sides = zip(100 * table["width"], 100 * table["height"], strict=True)
    return table.assign(size=[f"{a:.3g} × {b:.3g} cm" if a > 0 else "no size" for a, b in sides])


def _sweeps(table: pd.DataFrame, along: str) -> list[pd.DataFrame]:
    """The sets of runs that differ in `along` alone, the longest first."""
    if along not in table:
        return []
    fixed = _bodies(table) + [name for name in _CONDITIONS if name != along]
    found = [rows for _, rows in groups(table, fixed) if rows[along].nunique() > 1]
    return sorted(found, key=lambda rows: (-rows[along].nunique(), -rows["T_max"].max()))


def _compare(study: Study, sweeps: list[pd.DataFrame], along: str, axes: Axes | list[Axes]) -> None:
    for ax, rows in zip(axes if isinstance(axes, list) else [axes], sweeps, strict=True):
        runs = [(text, same["run"].iloc[0]) for text, same in groups(rows, along)]
        spread = runs[:: -(-len(runs) // _MOST_SERIES)]
        body = "".join(f"{literal(rows[name].iloc[0])}, " for name in _bodies(study.table))
        histories({body + text: study.load(run) for text, run in spread}, ax)


def _law_curve(ax: Axes, fit: Fit, x: str, look: int, **others: float) -> None:
    measured = fit.table[x][fit.used]
    along = np.linspace(measured.min(), measured.max())
    curve = fit.predict({x: along, **others})
    ax.plot(along, curve, label=fit.law.name, lw=0.7, color="black", ls=line(look)["ls"])


@styled
def against_speed(
    table: pd.DataFrame, fits: Sequence[Fit] = (), axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """Impact and steady tension against U, a series a body, with the laws refitted to them."""
    axes, table = several_axes(axes, 2), _with_size(table)
    varied = [name for name in _CONDITIONS[1:] if name in table and table[name].nunique() > 1]
    laws = [fit for fit in fits if fit.law.name in ("snap-impact", "snap-steady", "snap-cloth")]
    for ax, name in zip(axes, ("T_impact", "T_steady"), strict=True):
        points(ax, table, "flow_speed", name, _bodies(table) + varied)
        for index, fit in enumerate(f for f in laws if f.law.formula.startswith(name)):
            _law_curve(ax, fit, "flow_speed", index)
        legend(ax)
    return axes


@styled
def against_stiffness(table: pd.DataFrame, fit: Fit | None = None, ax: Axes | None = None) -> Axes:
    """Impact tension against k for runs of one body and speed, with the refitted scaling law."""
    ax = one_axes(ax)
    points(ax, table.assign(series="measured"), "stiffness", "T_impact", "series")
    if fit and {"flow_speed", "plate_size"} <= set(table):
        _law_curve(ax, fit, "stiffness", 0, **table[["flow_speed", "plate_size"]].mean())
    legend(ax)
    return ax


def _history_plots(study: Study, flow: pd.DataFrame) -> Iterator[Plot]:
    for along, name in zip(_CONDITIONS, ("speed", "stiffness", "shape"), strict=True):
        if not (sweeps := _sweeps(flow, along)):
            continue
        if along == "flow_speed" and (bodies := _bodies(flow)):
            sweeps = list({tuple(rows[bodies].iloc[0]): rows for rows in sweeps[::-1]}.values())
            sweeps = sorted(sweeps, key=lambda rows: -rows["T_max"].max())[:2]
        else:
            sweeps = sweeps[:1]
        draw = partial(_compare, study, sweeps, along)
        yield Plot(f"histories-{name}", f"Tension after the onset, by {name}.", draw, len(sweeps))


def plots(study: Study) -> Iterator[Plot]:
    """The figures that the table has the runs for."""
    table = _with_size(study.table)
    if "T_max" not in table:
        return
    in_air = table.reindex(columns=["drop_height"])["drop_height"].notna()
    flow = table[~in_air]
    yield from _history_plots(study, flow)
    if "T_impact" in flow:
        if speeds := _sweeps(flow, "flow_speed"):
            caption = "Impact and steady tension against the speed of the flow."
            yield Plot(
                "tension-speed", caption, partial(against_speed, pd.concat(speeds), study.fits), 2
            )
        for rows in _sweeps(flow, "stiffness")[:1]:
            caption = "Impact tension against the line's stiffness."
            draw = partial(against_stiffness, rows, study.fit_of("snap-scaling"))
            yield Plot("impact-stiffness", caption, draw)
    for run in table[in_air & table["T_max"].notna()]["run"][:1]:
        caption = f"The drop in air of run {run} beside the theory."
        yield Plot("drop-in-air", caption, partial(against_models, study.load(run)))
    if "preferred_model" in flow:
        run = flow.sort_values(["preferred_model", "T_max"], na_position="first")["run"].iloc[-1]
        result = study.load(run)
        yield Plot("models", f"Run {run} beside each model.", partial(against_models, result))
        if "momentum_mass" in result:
            caption = f"The added mass of run {run} through its first pulse."
            yield Plot("added-mass", caption, partial(added_mass_history, result))
