"""Where a campaign's files are. Nothing here needs more than the standard library."""

import glob
from pathlib import Path, PurePosixPath

from reduction.errors import ReadError
from tanklab.files import safe_name

FILE_NAME = "campaign.toml"
PRIVATE, RUNS, REPORT = ".tanklab", "runs", "report.html"
FOLDERS = (RUNS, "figures", "pictures", "tables")
TABLES = ("results.csv", "results.nc", "fits.json", "pooled.csv", "full_scale.csv")


def campaign_file(campaign: Path) -> Path:
    """The file of a campaign that is given as its file or as its folder."""
    path = campaign / FILE_NAME if campaign.is_dir() else campaign
    if not path.exists():
        if (saved := path.with_name(f"{path.name}.txt")).exists():
            raise ReadError(f"{saved}: rename it {path.name}; Notepad has added .txt")
        advice = f"; `tanklab init KIND {campaign}` writes one" if campaign.is_dir() else ""
        raise ReadError(f"{path}: no such file or folder{advice}")
    if path.suffix.casefold() in (".csv", ".xlsx"):
        raise ReadError(f"{path} is not a campaign; give its {FILE_NAME}, or the folder with that")
    return path


def default_output(path: Path) -> Path:
    """processed/ beside the campaign's file, except that nothing is put into a folder raw/."""
    folder = path.parent.resolve()
    if folder.name == "raw":
        output = folder.parent / "processed"
    elif folder.parent.name == "raw":
        output = folder.parent.parent / "processed" / folder.name
    else:
        output = path.parent / "processed"
    return output if path.name == FILE_NAME else output / path.stem


def run_file(output: Path, run: str) -> Path:
    """The file of a run's result, which no id can move out of runs/."""
    return output / RUNS / f"{safe_name(run)}.nc"


def matches(pattern: str, folder: Path) -> list[str]:
    """The names that match, with a suffix in either case: loggers write .CSV as often as .csv."""
    suffix = PurePosixPath(pattern).suffix
    if suffix[1:].isalnum():
        either = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else c for c in suffix)
        pattern = pattern.removesuffix(suffix) + either
    return sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
