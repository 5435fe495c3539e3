"""report.html: one file that needs nothing else."""

import base64
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd

from fitting.display import group_rows, rival_rows
from fitting.fit import Fit
from tanklab.files import safe_name
from tanklab.report import kind_module
from tanklab.report.digest import Digest, budget_rows
from tanklab.report.fit_text import constant_rows, remarks
from tanklab.report.rounding import rounded
from tanklab.report.study import Study
from tanklab.report.style import Plot

MOST_BYTES = 19_000_000
MOST_DOUBTED = 100


def picture_name(run: Digest) -> str:
    """Where a run's picture lies, from the report's folder."""
    return f"pictures/{safe_name(run.run)}.png"


def page(
    study: Study,
    runs: Sequence[Digest],
    figures: Sequence[tuple[Plot, bytes]],
    pictures: Mapping[str, bytes],
    problems: Sequence[str],
) -> str:
    """The report. Runs' `pictures` are embedded in their order while there is room, then linked."""
    doubted = [pair for pair in enumerate(runs) if pair[1].status in ("failed", "flagged")]
    doubted.sort(key=lambda pair: pair[1].status)
    kinds = [_kind(name, runs) for name in dict.fromkeys(run.kind for run in runs)]
    details = {run.run: _detail(run, run.run in pictures) for run in runs}
    meanings = {name: row[-1] for run in runs for name, row in run.rows.items()}
    context = {
        "study": study,
        "runs": runs,
        "counts": Counter(run.status for run in runs),
        "problems": problems,
        "fits": [_fit(fit) for fit in study.fits],
        "laws": {fit.law.formula: fit.law for fit in study.fits}.values(),
        "figures": [(plot, _uri(png)) for plot, png in figures],
        "doubted": doubted[:MOST_DOUBTED],
        "more_doubted": len(doubted[MOST_DOUBTED:]),
        "kinds": kinds,
        "pooled": _pooled_rows(study, [name for kind in kinds for name in kind["units"]]),
        "details": {"runs": list(details.values()), "meanings": meanings},
    }
    template = _environment().get_template("report.html")
    room = MOST_BYTES - len(template.render(context).encode())
    for run, png in pictures.items():
        if (room := room - len(uri := _uri(png)) - 20) > 0:
            details[run]["picture"] = uri
    return template.render(context)


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _uri(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _fit(fit: Fit) -> dict[str, Any]:
    tables = constant_rows(fit), group_rows(fit), rival_rows(fit)
    return {"fit": fit, "tables": [rows for rows in tables if rows], "remarks": remarks(fit)}


def _kind(name: str, all_runs: Sequence[Digest]) -> dict[str, Any]:
    """One kind's table of runs, budget and method."""
    numbered = [(number, run) for number, run in enumerate(all_runs) if run.kind == name]
    runs = [run for _, run in numbered if run.rows]
    module = kind_module(name) if runs else None
    found = {
        n: {r.rows[n][3] for r in runs if n in r.rows} for n in getattr(module, "HEADLINE", ())
    }
    units = {n: each.pop() if len(each) == 1 else "" for n, each in found.items() if each}
    assumed = (f"{key} = {_setting(run.settings[key])}" for run in runs for key in run.assumed)
    return {
        "name": name,
        "runs": numbered,
        "labels": [n for n in all_runs[0].labels if any(run.labels[n] for _, run in numbered)],
        "units": units,
        "budget": budget_rows(runs, [n for n in units if not n.startswith("phase")]),
        "stated": any(key.endswith(("_u", "_calibration")) for run in runs for key in run.settings),
        "equations": getattr(module, "EQUATIONS", ()),
        "assumed": sorted(set(assumed))[:40],
    }


def _setting(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _detail(run: Digest, drawn: bool) -> dict[str, Any]:
    """What a click on the run shows."""
    instead = f"For this run's picture, run the campaign again with --pictures {run.run}"
    if drawn:
        instead = f"This page had no room for the picture, which lies in {picture_name(run)}"

    def parts(name: str) -> str:
        sources = run.parts.get(name, {})
        return ", ".join(f"{s} {u:.2g}" for s, u in sources.items()) if len(sources) > 1 else ""

    return {
        "run": run.run,
        "file": run.file,
        "status": run.status,
        "doubts": [*filter(None, [run.error]), *(f"{f.code}: {f.message}" for f in run.flags)],
        "picture": quote(picture_name(run)) if drawn else "",
        "instead": instead if run.rows else "",
        "rows": [[name, *row[:4], parts(name)] for name, row in run.rows.items()],
        "notes": run.notes,
        "settings": ", ".join(f"{key}={_setting(value)}" for key, value in run.settings.items()),
        "sha256": run.sha256,
    }


def _pooled_rows(study: Study, names: Sequence[str]) -> list[list[str]]:
    """A heading, then each repeated condition's runs and main results."""
    if study.pooled is None or study.pooled.empty:
        return []
    shown = [name for name in dict.fromkeys(names) if name in study.pooled]
    rows = [["runs", *shown]]
    for row in study.pooled.to_dict("records"):
        cells = (
            [] if pd.isna(row[n]) else rounded(row[n], row.get(f"{n}_u", math.nan)) for n in shown
        )
        rows.append([str(row["runs"]), *(" ± ".join(filter(None, cell)) for cell in cells)])
    return rows
