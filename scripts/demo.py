"""Set up .venv and run the demo: python scripts/demo.py [DIR]"""

import sys
from pathlib import Path

from bootstrap import ROOT, call, install

if __name__ == "__main__":
    install()
    arguments = sys.argv[1:] or [str(ROOT / "processed" / "demo")]
    sys.exit(call("python", "-m", "tanklab", "demo", *arguments, cwd=Path.cwd()))
