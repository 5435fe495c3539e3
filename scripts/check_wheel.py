"""Build the wheel, install it in an empty environment and run its demo there.

python scripts/check_wheel.py [DIR] keeps the demo's output in DIR. It needs the `dev` extra.
"""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from bootstrap import BIN, ROOT


def check(scratch: Path, demo: Path) -> None:
    """Raises CalledProcessError where a step fails."""

    def run(*words: object) -> None:
        subprocess.run(list(map(str, words)), cwd=scratch, check=True, stdout=subprocess.DEVNULL)

    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(scratch)],
        cwd=ROOT,
        check=True,
    )
    (wheel,) = scratch.glob("*.whl")
    venv.create(scratch / "env")
    programs = scratch / "env" / BIN.name
    python = next(programs.glob("python.exe"), programs / "python")
    pip = sys.executable, "-m", "pip", "--disable-pip-version-check", "--python", python
    run(*pip, "install", "-q", "--no-compile", wheel)
    run(programs / "tanklab", "demo", demo)
    if not any((scratch / "env").rglob("tanklab/py.typed")):
        sys.exit("The wheel lacks py.typed.")
    print(f"The wheel's demo wrote {len(list(demo.glob('*/report.html')))} reports.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check(Path(folder), Path(sys.argv[1] if sys.argv[1:] else f"{folder}/demo").resolve())
