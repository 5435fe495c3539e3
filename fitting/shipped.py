"""The published tables and example campaigns under raw/."""

from pathlib import Path


def raw_folder() -> Path:
    """A wheel carries raw/ inside this package; a checkout has it at the top."""
    here = Path(__file__).parent
    return here / "raw" if (here / "raw").is_dir() else here.parent / "raw"
