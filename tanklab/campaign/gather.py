"""From the records of the runs to a study: the table, pooled repeats, fits and provenance."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence

import pandas as pd

from fitting.entries import fit_entry
from fitting.fit import Fit
from reduction.errors import TanklabError
from reduction.flags import Flag, load_flags
from tanklab.campaign.plan import Plan
from tanklab.campaign.runs import Run
from tanklab.campaign.stored import loader
from tanklab.campaign.table import (
    build_table,
    column_units,
    full_scale_table,
    label_names,
    with_flags,
)
from tanklab.campaign.tasks import Record
from tanklab.provenance import code_digest, versions
from tanklab.report.study import Study


def gather(
    plan: Plan, runs: Sequence[Run], records: Mapping[str, Record], errors: Mapping[str, str]
) -> Study:
    """Whatever fails here is one of the study's `problems`, and costs it no result."""
    problems = [*(runs[0].row.doubts if runs else ()), *_other_code(records)]
    table = build_table(runs, records, errors, plan.simulated)
    pooled, outlying = _pooled(plan, table, records, problems)
    flags = {
        run: found
        for run, record in records.items()
        if (found := load_flags({"flags": record.flags}) + outlying.get(run, []))
    }
    table, full_scale = with_flags(table, flags), None
    if plan.full_scale:
        full_scale, unscaled = full_scale_table(table, runs, records, plan.full_scale)
        problems += unscaled
    units = {name: unit for name, unit in column_units(runs, records).items() if name in table}
    table.attrs["units"] = units
    fits = _fits(plan, table, problems)
    return Study(
        plan.title,
        plan.output,
        table,
        fits,
        loader(plan.output, table, outlying),
        plan.simulated,
        plan.figures,
        pooled,
        problems,
        _provenance(plan, records),
        flags,
        units,
        full_scale,
        label_names(table, runs),
    )


def _other_code(records: Mapping[str, Record]) -> list[str]:
    count = sum(record.code != code_digest() for record in records.values())
    message = (
        f"{count} run(s) were reduced by workers whose tanklab differs from this one, and will be "
        "redone next time. Install one version everywhere, and restart Python."
    )
    return [message] if count else []


def _pooled(
    plan: Plan, table: pd.DataFrame, records: Mapping[str, Record], problems: list[str]
) -> tuple[pd.DataFrame | None, dict[str, list[Flag]]]:
    if plan.repeats is None:
        return None, {}
    from tanklab.campaign.pooling import pool_repeats

    try:
        return pool_repeats(table, records, plan.repeats)
    except TanklabError as error:
        problems.append(f"[repeats]: nothing was pooled: {error}")
        return None, {}


def _fits(plan: Plan, table: pd.DataFrame, problems: list[str]) -> list[Fit]:
    fits = []
    for number, entry in enumerate(plan.fits, 1):
        try:
            fits.append(fit_entry(entry, table, plan.folder))
        except Exception as error:
            cause = error if isinstance(error, TanklabError) else f"unexpected {error!r}"
            name = entry.get("law") or entry.get("formula")
            problems.append(f"[[fit]] {number} ({name}) failed: {cause}")
    return fits


def _provenance(plan: Plan, records: Mapping[str, Record]) -> dict[str, str]:
    """Runs that were kept from before an upgrade of a library add their versions to today's."""
    used: dict[str, dict[str, None]] = defaultdict(dict)
    earlier = sorted({record.versions for record in records.values()})
    for each in (versions(), *map(json.loads, earlier)):
        for library, version in each.items():
            used[library][version] = None
    return (
        {library: ", ".join(found) for library, found in used.items()}
        | {"reduction code SHA-256": code_digest()}
        | {f"{name} SHA-256": found.sha256 for name, found in plan.sources.items() if found}
    )
