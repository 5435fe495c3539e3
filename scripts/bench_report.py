"""The report of a large simulated campaign: python scripts/bench_report.py [RUNS]

One run in ten is flagged, and so gets a picture.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import best_times, verdict

import tanklab
from tanklab.simulate.forced import oscillate
from tanklab.simulate.rig import write_campaign, write_recording

DISTINCT = 50
SETTINGS = {"displacement": "z", "force": "Fz", "breadth": 0.5, "mass": 8.0}


def campaign(folder: Path, runs: int) -> None:
    rng = np.random.default_rng(0)
    for index in range(runs):
        if index < DISTINCT:
            cycles = 12 if index % 10 else 3.5
            run = oscillate(rng, 1, 8, rng.uniform(0.03, 0.12), rng.uniform(1, 3), cycles=cycles)
            write_recording(folder / f"{index}.csv", run.frame)
        else:
            os.link(folder / f"{index % DISTINCT}.csv", folder / f"{index}.csv")
    rows = [{"file": f"{index}.csv"} for index in range(runs)]
    write_campaign(folder, "Benchmark", "forced", SETTINGS, rows)


def main(runs: int) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        campaign(folder := Path(scratch), runs)
        reducing, first, again = best_times(
            lambda: tanklab.run(folder, report=False),
            lambda: tanklab.run(folder),
            lambda: tanklab.run(folder),
            repeats=1,
        )
        print(f"report / reducing: {first / reducing:.2f}; again: {again / reducing:.2f}")
        size = (folder / "processed" / "report.html").stat().st_size
        return verdict("MB of report.html", size / 1e6, most=20)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 1000))
