"""Reduce every run of a campaign, refit its laws and store it all."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from fitting.refit import refit
from reduction.engine import reduce
from reduction.errors import TanklabError
from reduction.flags import load_flags
from reduction.result import FORMAT_VERSION, scalars
from tanklab.campaign.plan import Plan, Run, load_plan
from tanklab.files import replacing, write_text
from tanklab.report.study import Study


def run(campaign: str | Path, output: str | Path | None = None, *, report: bool = True) -> Study:
    """Run a campaign. A bad run fails alone, with its reason in the table."""
    plan = load_plan(Path(campaign))
    folder = Path(output or plan.folder / "processed")
    results: dict[str, xr.Dataset] = {}
    rows = [_row(plan, entry, folder, results) for entry in plan.runs]
    table = pd.DataFrame(rows, columns=None if rows else ["run", "kind", "status"])
    fits = [
        refit(e["law"], plan.folder / e["table"] if "table" in e else table, where=e.get("where"))
        for e in plan.fits
    ]
    write_text(folder / "results.csv", table.to_csv(index=False))
    with replacing(folder / "results.nc") as scratch:
        stored = table.set_index("run").to_xarray().assign_attrs(format_version=FORMAT_VERSION)
        stored.to_netcdf(scratch, engine="h5netcdf")
    write_text(folder / "fits.json", json.dumps([{"law": f.law.name} | f.to_dict() for f in fits]))
    study = Study(
        plan.title, folder, table, fits, results.__getitem__, plan.simulated, plan.figures
    )
    if report:
        from tanklab.report.build import write_report

        write_report(study)
    return study


def _row(plan: Plan, entry: Run, folder: Path, results: dict[str, xr.Dataset]) -> dict[str, Any]:
    row = {"run": entry.id, "file": entry.file, "kind": entry.kind, "status": "ok"}
    row |= {"flags": "", "error": ""} | entry.labels
    if entry.exclude:
        return row | {"status": "excluded", "error": entry.exclude}
    try:
        result = results[entry.id] = reduce(entry.kind, plan.folder / entry.file, entry.settings)
    except TanklabError as error:
        return row | {"status": "failed", "error": str(error)}
    if codes := dict.fromkeys(flag.code for flag in load_flags(result.attrs)):
        row |= {"status": "flagged", "flags": " ".join(codes)}
    settings = json.loads(result.attrs["settings"])
    return row | {k: v for k, v in settings.items() if isinstance(v, float)} | scalars(result)
