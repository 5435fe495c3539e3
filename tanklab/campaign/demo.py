"""The demo: simulated campaigns after each paper, and the real table of plate impacts."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from fitting.shipped import raw_folder
from reduction.errors import OutputError
from tanklab.campaign.runner import run
from tanklab.report.study import Study
from tanklab.simulate import demo_campaigns
from tanklab.workers import WorkerDied, spread, worker_count

REAL = "plate-impact"
FIRST = "slit-plates"


def demo(
    folder: str | Path = "tanklab-demo",
    *,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Study]:
    """Write and run the example campaigns, each in a folder of its own and on a core of its own."""
    # The two test matrices take longest, so they start first and nobody waits for them at the end.
    names = sorted([*demo_campaigns(), REAL], key=lambda n: (n != FIRST, "plates" not in n))
    folders = [Path(folder) / name for name in names]
    for each in folders:
        _check_free(each)
    progress = progress or (lambda done, total: None)
    progress(0, len(folders))
    studies = {}
    with closing(spread(_run_one, folders, min(worker_count(jobs), len(folders)))) as answers:
        for each, study in answers:
            if isinstance(study, WorkerDied):
                raise WorkerDied(f"{each}: {study}")
            studies[each] = study
            progress(len(studies), len(folders))
    return [studies[each] for each in folders]


def _check_free(folder: Path) -> None:
    """The demo writes raw files, which must never take the place of somebody's own."""
    campaign = folder / "raw" / "campaign.toml"
    if campaign.exists() and b"simulated = true" not in campaign.read_bytes():
        raise OutputError(f"{campaign} is not the demo's; choose another folder")


def _run_one(folder: Path) -> Study:
    if folder.name == REAL:
        return run(raw_folder() / REAL, folder, jobs=1)
    demo_campaigns()[folder.name](folder / "raw")
    return run(folder / "raw", folder, jobs=1)
