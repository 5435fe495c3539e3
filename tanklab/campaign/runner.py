"""Reduce the runs of a campaign that need it, refit its laws and store it all."""

from collections.abc import Callable, Collection, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from reduction.errors import ReadError, SettingsError, TanklabError, suggest
from tanklab.campaign.dispatch import answers_to
from tanklab.campaign.gather import gather
from tanklab.campaign.layout import REPORT
from tanklab.campaign.plan import Plan, load_plan
from tanklab.campaign.receipt import write_receipt
from tanklab.campaign.runs import Run
from tanklab.campaign.store import Store, open_store
from tanklab.campaign.stored import save_study
from tanklab.campaign.tasks import Record, Reduced, Task
from tanklab.provenance import code_digest, stamp
from tanklab.report.study import Study
from tanklab.workers import WorkerDied, worker_count


@dataclass(frozen=True)
class Options:
    """How to run a campaign; see `run`."""

    jobs: int | None = None
    scheduler: str | None = None
    force: bool = False
    report: bool = True
    pictures: str | Sequence[str] = ()
    progress: Callable[[int, int], None] | None = None


def run(
    campaign: str | Path,
    output: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    report: bool = True,
    pictures: str | Sequence[str] = (),
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Run a campaign, given as its file or its folder. A bad run fails alone.

    Only runs that are new or have changed are reduced, or with `force` all: by `jobs` processes, or
    by the workers of a dask `scheduler`. `progress(done, total)` is called as they finish.
    `pictures` is "all", or the runs whose pictures the report shows though they have no flag.
    """
    plan = load_plan(Path(campaign), None if output is None else Path(output))
    _check_recordings(plan)
    return carry_out(plan, Options(jobs, scheduler, force, report, pictures, progress))


def _check_recordings(plan: Plan) -> None:
    """With no recording at all, the drive or the path is at fault, and the results should stay."""
    if not plan.runs and not any("table" in fit for fit in plan.fits):
        raise ReadError(f"{plan.path}: runs = lists or matches no recording in {plan.folder}")
    files = [plan.folder / run.file for run in plan.runs if run.wanted]
    if files and not any(map(stamp, files)):
        raise ReadError(
            f"{files[0]}: no such file, nor is any other recording of {plan.path} there; "
            "paths start from that file's folder"
        )


def carry_out(plan: Plan, options: Options, waiting: Collection[str] = ()) -> Study:
    """Run a plan, but for the runs in `waiting`, which stay out of the table for now."""
    worker_count(options.jobs)
    pictures = _pictures(options.pictures, plan)
    runs = [run for run in plan.runs if run.id not in waiting]
    with open_store(plan) as store:
        wanted = [run for run in runs if run.wanted]
        due = [run for run in wanted if options.force or not store.is_current(run)]
        errors = _reduce(due, plan, store, options)
        records = {run.id: store.records[run.id] for run in wanted if run.id not in errors}
        study = gather(plan, runs, records, {run: str(error) for run, error in errors.items()})
        study = replace(study, reused=len(wanted) - len(due))
        save_study(study)
        died = [run for run, error in errors.items() if isinstance(error, WorkerDied)]
        store.keep_only({*records, *waiting, *died})
        mishaps = _report(study, options.jobs, pictures) if options.report else []
        remarks = mishaps if options.report else _outdated_report(plan.output)
        report = plan.output / REPORT if options.report else None
        study = replace(study, problems=[*study.problems, *remarks], report=report)
        if not (study.failed or mishaps or waiting):
            _leave_receipt(plan, options, study, records.values())
        return study


def _leave_receipt(plan: Plan, options: Options, study: Study, records: Collection[Record]) -> None:
    inputs = {name: found for name, found in plan.sources.items() if found}
    if len(inputs) < len(plan.sources) or any(r.code != code_digest() for r in records):
        return
    for record in records:
        for name, found in record.inputs.items():
            if inputs.setdefault(name, found).sha256 != found.sha256:
                return  # a file that several runs share was changed between them
    summary = str(replace(study, reused=len(records)))
    request = [options.report, options.pictures]
    write_receipt(plan.path, plan.output, request, inputs, plan.listings, summary)


def _pictures(pictures: str | Sequence[str], plan: Plan) -> str | Sequence[str]:
    if pictures == "all":
        return "all"
    ids = [run.id for run in plan.runs]
    pictures = [pictures] if isinstance(pictures, str) else list(pictures)
    if unknown := [run for run in pictures if run not in ids]:
        raise SettingsError(f"--pictures: no run '{unknown[0]}'; {suggest(unknown[0], ids)}")
    return pictures


def _reduce(
    runs: Sequence[Run], plan: Plan, store: Store, options: Options
) -> dict[str, str | WorkerDied]:
    """Store each run as it finishes, and return the reasons of those that fail."""
    folder = plan.folder.resolve()
    tasks = [
        Task(run.id, run.row.kind, run.file, run.keys, run.fingerprint, folder, plan.simulated)
        for run in runs
    ]
    errors: dict[str, str | WorkerDied] = {}
    progress = options.progress or (lambda done, total: None)
    progress(0, len(tasks))
    with closing(answers_to(tasks, options.jobs, options.scheduler)) as answers:
        for done, (task, answer) in enumerate(answers, 1):
            if isinstance(answer, Reduced):
                store.add(answer)
            else:
                errors[task.run] = answer
            progress(done, len(tasks))
    return errors


def _report(study: Study, jobs: int | None, pictures: str | Sequence[str]) -> list[str]:
    from tanklab.report.build import write_report

    try:
        return write_report(study, jobs=jobs, pictures=pictures)
    except TanklabError as error:
        raise type(error)(f"{error} (the results are stored, but not the report)") from error


def _outdated_report(output: Path) -> list[str]:
    """Without a new report, the last one stays, and must not pass for these results."""
    with suppress(OSError):
        if (output / REPORT).stat().st_mtime_ns < (output / "results.nc").stat().st_mtime_ns:
            return [f"{REPORT} and its figures show earlier results; run without --no-report."]
    return []
