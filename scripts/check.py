"""Set up .venv and run every check: python scripts/check.py [pytest arguments]"""

import sys

from bootstrap import call, install

CHECKS = [
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy",),
    ("lint-imports",),
    ("pytest", "-q", "-n", "auto", *sys.argv[1:]),
]

if __name__ == "__main__":
    install("dev")
    failed = [" ".join(check) for check in CHECKS if call(*check)]
    sys.exit(f"Failed: {'; '.join(failed)}" if failed else 0)
