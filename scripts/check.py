"""Set up .venv and run every check: python scripts/check.py [pytest arguments]"""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from bootstrap import call, install

LINTS = [("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",), ("lint-imports",)]


def failures(*checks: tuple[str, ...]) -> list[str]:
    """Run the checks in turn, and name those that fail."""
    return [" ".join(check[:3]) for check in checks if call(*check)]


if __name__ == "__main__":
    install("dev")
    with tempfile.TemporaryDirectory() as demo, ThreadPoolExecutor(1) as beside:
        lints = beside.submit(failures, *LINTS)
        failed = failures(("python", "scripts/check_wheel.py", demo))
        if not failed:  # the docs' examples need the demo's output, and this saves making it twice
            os.environ["TANKLAB_TEST_DEMO"] = demo
        failed += lints.result()
        failed += failures(("pytest", "-q", "-n", "auto", "--dist=loadfile", *sys.argv[1:]))
    sys.exit(f"Failed: {'; '.join(failed)}" if failed else 0)
