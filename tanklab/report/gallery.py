"""Which figures a study has, and `plot`, which draws one of them in a notebook."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from fitting.fit import Fit
from reduction.errors import SettingsError, TanklabError, suggest
from tanklab.files import safe_name
from tanklab.report import fit as fit_figures
from tanklab.report import kind_module
from tanklab.report.custom import check_figures, custom_plot
from tanklab.report.fonts import NO_FONT, fonts_of_axes
from tanklab.report.pictures import diagnostic_plot
from tanklab.report.study import Study
from tanklab.report.style import Plot, mark_simulated


def kinds_of(study: Study) -> list[str]:
    """The kinds of test that have a result or a fitted law."""
    done = study.table[study.table["status"].isin(["ok", "flagged"])]
    return list(dict.fromkeys([*done["kind"], *(f.law.kind for f in study.fits if f.law.kind)]))


def gallery(study: Study, problems: list[str]) -> list[Plot]:
    """The user's figures, each kind's and each fit's, under names that can be files'.

    What cannot be drawn is told in `problems`.
    """
    study = replace(study, table=pd.DataFrame(study.table))  # pandas copies attrs at every step
    taken: dict[str, Plot] = {}
    for plot in _plots(study, problems):
        name = stem = safe_name(plot.name)
        for number in range(2, len(taken) + 2):
            if name.casefold() in taken:
                name = f"{stem}-{number}"
        taken[name.casefold()] = replace(plot, name=name)
    return list(taken.values())


def _plots(study: Study, problems: list[str]) -> Iterator[Plot]:
    for number, keys in enumerate(check_figures(study.figures), 1):
        try:
            yield custom_plot(keys, study)
        except TanklabError as error:
            problems.append(f"[[figure]] {number} was not drawn: {error}")
    parts = {kind: study.of_kind(kind) for kind in kinds_of(study)}
    sources = [
        *((kind, kind_module(kind).plots(part)) for kind, part in parts.items()),
        *((fit.law.name, fit_figures.plots(fit)) for fit in study.fits),
        *((kind, _first_run(part)) for kind, part in parts.items()),
    ]
    for name, plots in sources:
        try:
            yield from plots
        except Exception as error:  # one odd table must not cost the user the whole report
            problems.append(f"Some figures of {name} were not drawn: {error!r}")


def _first_run(study: Study) -> Iterator[Plot]:
    """The first run without a flag, if there is one, to show how all were reduced."""
    runs = study.table.reindex(columns=["run", "kind", "status"])
    for run, kind, _ in runs.sort_values("status", ascending=False, kind="stable").to_numpy()[:1]:
        yield diagnostic_plot(study.load(run), f"{kind}-run", f"How run {run} was reduced.")


def plot(subject: xr.Dataset | Fit | Study, name: str | None = None, /, ax: Any = None) -> Any:
    """Draw a result's diagnostic picture, or the figure `name` of a fit or a campaign.

    The names are those of the files in figures/; without one, the first is drawn. `ax` is an Axes,
    or a sequence of them for a figure of several panels. Returns the same, new if none was given.
    """
    if isinstance(subject, xr.Dataset):
        if "kind" not in subject.attrs:
            raise SettingsError("plot() takes the result of reduce(), fit() or run()")
        drawn = kind_module(subject.attrs["kind"]).diagnostic(subject, ax)
        simulated = bool(subject.attrs.get("simulated"))
    else:
        found = fit_figures.plots(subject) if isinstance(subject, Fit) else gallery(subject, [])
        named = {each.name: each for each in found}
        if not named:
            raise SettingsError("there are no results to plot")
        if name is not None and name not in named:
            raise SettingsError(f"no figure '{name}'; {suggest(name, named)}")
        drawn = named[name or next(iter(named))].draw(ax)
        simulated = subject.simulated
    axes = drawn if isinstance(drawn, list) else [drawn]
    if simulated:
        mark_simulated(axes[0])
    if None in fonts_of_axes(axes):
        warnings.warn(NO_FONT, stacklevel=2)
    return drawn
