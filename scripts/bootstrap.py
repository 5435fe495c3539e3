"""Make .venv and install the project into it, with the standard library alone."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")


def call(program: str, *arguments: str, cwd: Path = ROOT) -> int:
    """Run one of the environment's programs and return its exit status."""
    return subprocess.call([str(BIN / program), *arguments], cwd=cwd)


def install(extras: str = "") -> None:
    """Install the project, unless this pyproject.toml is installed already."""
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check
        sys.exit("tanklab needs Python 3.11 or later.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extras or 'core'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    if not any(BIN.glob("pip*")):
        print("Making .venv", flush=True)
        venv.create(VENV, with_pip=True)
    print("Installing tanklab into .venv", flush=True)
    target = f".[{extras}]" if extras else "."
    if call("python", "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", target):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)
