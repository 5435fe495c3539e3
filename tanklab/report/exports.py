"""A study's tables, rounded to their uncertainty, for xlsx and LaTeX."""

import math
from collections.abc import Iterable, Sequence

from fitting.fit import Fit
from reduction.registry import registry
from tanklab.report import kind_module, study_text
from tanklab.report.digest import Digest
from tanklab.report.rounding import rounded
from tanklab.report.sheets import Column, Sheet, latex, workbook
from tanklab.report.study import Study


def table_files(study: Study, runs: Sequence[Digest]) -> dict[str, bytes]:
    """The files of tables/. The workbook has every result, and LaTeX what fits on a page."""
    title = study_text.title(study)
    whole, brief = [], []
    if study.fits:
        whole.append(_constants(title, study.fits))
        brief.append(whole[0])
    for kind in dict.fromkeys(run.kind for run in runs):
        part = [run for run in runs if run.kind == kind]
        names = dict.fromkeys(name for run in part for name in run.rows)
        caption = f"{title}: {kind} runs, with standard uncertainties"
        main = [name for name in kind_module(kind).HEADLINE if name in names] if names else []
        whole.append(Sheet(kind or "runs", caption, _about(part) + _results(part, names)))
        brief.append(Sheet(kind or "runs", caption, _about(part)[:2] + _results(part, main)))
    files = {f"{sheet.name}.tex": latex(sheet).encode() for sheet in brief}
    return files | ({"results.xlsx": workbook(whole)} if whole else {})


def _about(runs: Sequence[Digest]) -> list[Column]:
    return [
        *(Column(name, [getattr(r, name) for r in runs]) for name in ("run", "status", "file")),
        Column("flags", [" ".join(dict.fromkeys(f.code for f in r.flags)) for r in runs]),
        Column("error", [r.error for r in runs]),
        *(Column(name, [r.labels[name] for r in runs]) for name in runs[0].labels),
    ]


def _results(runs: Sequence[Digest], names: Iterable[str]) -> list[Column]:
    """A column for each result, and for each unit that it is found in."""
    columns = []
    for name in names:
        found = [run.rows.get(name) for run in runs]
        for unit in dict.fromkeys(row[3] for row in found if row):
            pairs = [
                row[:2] if row and row[3] == unit and row[0] != "-" else ["", ""] for row in found
            ]
            values, us = zip(*pairs, strict=True)
            columns.append(Column(name, values, True, us, unit, registry()[name].symbol))
    return columns


def _constants(title: str, fits: Sequence[Fit]) -> Sheet:
    rows = [
        [
            *(fit.name, fit.where or "", name),
            *rounded(c.value, c.u, c.lo, c.hi),
            rounded(math.nan if c.published is None else c.published)[0],
            " ".join(dict.fromkeys(flag.code for flag in fit.flags)),
        ]
        for fit in fits
        for name, c in fit.constants.items()
    ]
    law, where, name, value, u, lo, hi, published, flags = zip(*rows, strict=True)
    columns = [
        *(Column("law", law), Column("where", where), Column("constant", name)),
        Column("value", value, True, u),
        *(Column("95 % from", lo, True), Column("to", hi, True)),
        *(Column("published", published, True), Column("flags", flags)),
    ]
    caption = f"{title}: refitted constants, with standard uncertainties"
    return Sheet("constants", caption, [column for column in columns if any(column.cells)])
