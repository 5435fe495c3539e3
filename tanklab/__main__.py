"""python -m tanklab"""

import sys

from tanklab.cli import main

if __name__ == "__main__":
    sys.exit(main())
