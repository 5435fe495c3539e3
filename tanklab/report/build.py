"""Write a study's report, with its figures, pictures of runs and tables."""

from collections.abc import Callable, Sequence
from contextlib import closing

import xarray as xr

from reduction import __version__
from reduction.errors import OutputError
from tanklab.report.digest import Digest, digests
from tanklab.report.exports import table_files
from tanklab.report.fonts import NO_FONT
from tanklab.report.gallery import gallery
from tanklab.report.page import page, picture_name
from tanklab.report.pictures import Rendered, render_diagnostic, render_plot
from tanklab.report.study import Study
from tanklab.report.style import Plot
from tanklab.report.written import Written
from tanklab.workers import spread, worker_count

FEW_RUNS = 6  # up to so many, every run gets its picture unasked
_PICTURES_A_WORKER = 10  # fewer are drawn sooner than a process starts


def write_report(
    study: Study, *, jobs: int | None = None, pictures: str | Sequence[str] = ()
) -> list[str]:
    """Write report.html, figures/, pictures/ and tables/, and return what went wrong on the way.

    `pictures` is "all", or the runs that get a picture though they have no flag.
    """
    written, runs = Written(study.folder), digests(study)
    problems: list[str] = []
    figures = _figures(study, written, problems)
    drawn = _pictures(study, _pictured(runs, pictures), jobs, written, problems)
    for name, content in table_files(study, runs).items():
        _write(written, f"tables/{name}", content, problems)
    problems = list(dict.fromkeys(problems))
    text = page(study, runs, figures, drawn, [*study.problems, *problems])
    written.write("report.html", text.encode(errors="replace"))
    written.finish()
    return problems


def _write(
    written: Written, name: str, content: bytes, problems: list[str], stamp: str = ""
) -> None:
    """A file that is open in another program must not cost the user the rest."""
    try:
        written.write(name, content, stamp)
    except OutputError as error:
        problems.append(f"Out of date: {error}")


def _figures(study: Study, written: Written, problems: list[str]) -> list[tuple[Plot, bytes]]:
    figures = []
    for plot in gallery(study, problems):
        try:
            rendered = render_plot(plot, simulated=study.simulated)
        except Exception as error:  # one odd table must not cost the user the whole report
            problems.append(f"The figure {plot.name} was not drawn: {error!r}")
            continue
        problems += [NO_FONT] * rendered.lacks_font
        for ending, content in rendered.files.items():
            _write(written, f"figures/{plot.name}.{ending}", content, problems)
        figures.append((plot, rendered.files["png"]))
    return figures


def _pictured(runs: Sequence[Digest], asked: str | Sequence[str]) -> list[Digest]:
    """The runs that get a picture, in the order of their claim to room in the page."""
    done = [run for run in runs if run.stamp]
    everyone = asked == "all" or len(done) <= FEW_RUNS
    named = set() if asked == "all" else set(asked)
    chosen = [run for run in done if everyone or run.run in named or run.status == "flagged"]
    return sorted(chosen, key=lambda run: (run.run not in named, run.status != "flagged"))


def _pictures(
    study: Study, runs: Sequence[Digest], jobs: int | None, written: Written, problems: list[str]
) -> dict[str, bytes]:
    """Each run's picture, drawn anew only if its result has changed."""
    names = {run.run: (picture_name(run), f"{__version__} {run.stamp}") for run in runs}
    found = {run: written.keep(name, stamp) for run, (name, stamp) in names.items()}
    tasks = [(study.load, run, study.simulated) for run, png in found.items() if png is None]
    count = max(1, min(worker_count(jobs), len(tasks) // _PICTURES_A_WORKER))
    with closing(spread(_picture, tasks, count)) as answers:
        for (_, run, _), answer in answers:
            if not isinstance(answer, Rendered):
                problems.append(f"The picture of {run} was not drawn: {answer}")
                continue
            problems += [NO_FONT] * answer.lacks_font
            name, stamp = names[run]
            found[run] = png = answer.files["png"]
            _write(written, name, png, problems, "" if answer.lacks_font else stamp)
    return {run: png for run, png in found.items() if png}


def _picture(task: tuple[Callable[[str], xr.Dataset], str, bool]) -> Rendered | str:
    load, run, simulated = task
    try:
        return render_diagnostic(load(run), simulated=simulated)
    except Exception as error:
        return repr(error)
