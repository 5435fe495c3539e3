"""The demo: a simulated campaign for each paper, and the real table of plate impacts."""

from pathlib import Path

from fitting.shipped import raw_folder
from tanklab.campaign.runner import run
from tanklab.report.study import Study
from tanklab.simulate import demo_campaigns


def demo(folder: str | Path = "tanklab-demo") -> list[Study]:
    """Write and run the example campaigns, each in a folder of its own."""
    folder = Path(folder)
    studies = [run(raw_folder() / "plate-impact", folder / "plate-impact")]
    for name, write in demo_campaigns().items():
        write(folder / name / "raw")
        studies.append(run(folder / name / "raw", folder / name))
    return studies
