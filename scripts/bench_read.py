"""Reading a clean CSV, beside pandas.read_csv: python scripts/bench_read.py [MB ...]

Both may use several cores. Peak memory is the growth of a fresh process, which only Linux reports
here. The first size is also timed in other forms, for comparison.
"""

import io
import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from timing import best_times, verdict

from tanklab import read

CELLS, RATE, REPEATS = 160_000, 1000, 9
OTHER_FORMS: dict[str, dict[str, Any]] = {
    "2 channels": {"channels": 2},
    "64 channels": {"channels": 64},
    "1,000 channels": {"channels": 1000},
    "CRLF": {"end": "\r\n"},
    "exponents": {"number": "%.6e"},
    "17 digits": {"number": "%.17g"},
}


def write(
    path: Path, megabytes: float, channels: int = 8, number: str = "%.6f", end: str = "\n"
) -> None:
    """A time column and channels of noise."""
    text, noise = io.StringIO(), np.random.default_rng(0).normal(size=(CELLS // channels, channels))
    np.savetxt(text, noise, number, ",")
    rows, count = text.getvalue().splitlines(), 0
    with path.open("w", newline=end) as file:
        file.write(",".join(["time [s]", *(f"F{i} [N]" for i in range(channels))]) + "\n")
        while file.tell() < megabytes * 1e6:
            file.write("".join(f"{i / RATE:.3f},{row}\n" for i, row in enumerate(rows, count)))
            count += len(rows)


def read_csv_serially(path: Path) -> None:
    """As pandas did before 3.1, and does with any open file."""
    with path.open("rb") as file:
        pd.read_csv(file)


def memory(key: str) -> int:
    found = re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())
    return 1024 * int(found[1]) if found else 0


def peak_over_arrays(path: Path) -> float:
    before = memory("VmRSS")
    size = read(path).nbytes
    return (memory("VmHWM") - before) / size


def main(sizes: list[float]) -> bool:
    met, per_megabyte = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "clean.csv"
        for size in sizes:
            write(path, size)
            works = (partial(reader, path) for reader in (read, pd.read_csv, read_csv_serially))
            ours, theirs, serial = best_times(*works, repeats=REPEATS)
            print(f"{size:g} MB, time over read_csv's on one thread: {ours / serial:.3g}")
            per_megabyte.append(ours / size)
            met.append(verdict(f"{size:g} MB, time over read_csv's", ours / theirs, most=1.3))
            if sys.platform == "linux":
                peak = float(subprocess.check_output([sys.executable, __file__, "--peak", path]))
                met.append(verdict(f"{size:g} MB, peak memory over the arrays", peak, most=3))
        for name, form in OTHER_FORMS.items():
            write(path, sizes[0], **form)
            works = (partial(reader, path) for reader in (read, pd.read_csv))
            ours, theirs = best_times(*works, repeats=REPEATS)
            print(f"{sizes[0]:g} MB with {name}, time over read_csv's: {ours / theirs:.3g}")
    growth = per_megabyte[-1] / per_megabyte[0]
    return all([*met, verdict("time a megabyte, last file over first", growth, most=1.25)])


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peak"]:
        print(peak_over_arrays(Path(sys.argv[2])))
    else:
        sys.exit(not main([float(word) for word in sys.argv[1:]] or [100, 1000]))
