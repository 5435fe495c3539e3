"""Write a study's figures."""

from collections.abc import Sequence

from tanklab.report import kind_module
from tanklab.report.pictures import save_diagnostic, save_plot
from tanklab.report.study import Study


def write_report(
    study: Study, *, jobs: int | None = None, pictures: str | Sequence[str] = ()
) -> None:
    """Write figures/ into the study's folder."""
    folder = study.folder / "figures"
    for kind in {*study.table["kind"], *(fit.law.kind for fit in study.fits if fit.law.kind)}:
        part = study.of_kind(kind)
        for plot in kind_module(kind).plots(part):
            save_plot(plot, folder, simulated=study.simulated)
        if len(part.table):
            save_diagnostic(study.load(part.table["run"].iloc[0]), folder / f"{kind}-run.png")
