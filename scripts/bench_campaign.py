"""Speed and memory of campaigns: python scripts/bench_campaign.py [RUNS]

The targets are for 300 runs on two cores. Each run is a simulated forced oscillation of 60 s at
800 Hz, in a CSV of eight channels. A command's time is that of the whole process; the loop of
`pandas.read_csv` is timed without its import.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from timing import best_times, verdict

from tanklab.simulate.forced import oscillate
from tanklab.simulate.rig import write_campaign

RATE, SECONDS, DISTINCT = 800, 60, 10
SETTINGS = {"displacement": "z", "force": "Fz", "breadth": 0.5, "mass": 8.0}
TANKLAB = [sys.executable, "-m", "tanklab"]


def write_recordings(folder: Path, seconds: float, count: int) -> list[Path]:
    """Recordings of several periods and amplitudes."""
    folder.mkdir()
    rng, paths = np.random.default_rng(0), [folder / f"{i}.csv" for i in range(count)]
    for path in paths:
        period, amplitude = rng.uniform(1, 2.5), rng.uniform(0.025, 0.125)
        run = oscillate(rng, 1.0, 8.0, amplitude, period, rate=RATE, cycles=seconds / period - 5)
        frame = run.frame.iloc[: round(seconds * RATE)]
        others = {f"aux{i} [V]": rng.standard_normal(len(frame)) for i in range(1, 7)}
        frame.assign(**others).to_csv(path, index=False, float_format="%.7g")
    return paths


def campaign(folder: Path, recordings: list[Path], runs: int) -> Path:
    """A campaign whose files are hard links to the recordings, to spare the disk."""
    rows = [{"file": f"run{i:04}.csv"} for i in range(runs)]
    write_campaign(folder, "Benchmark", "forced", SETTINGS, rows)
    for index, row in enumerate(rows):
        os.link(recordings[index % len(recordings)], folder / row["file"])
    return folder


def command(*words: object) -> Callable[[], object]:
    """A command as a piece of work."""
    return lambda: subprocess.run(list(map(str, words)), check=True, stdout=subprocess.DEVNULL)


def run_words(folder: Path, *more: str) -> list[str]:
    """The command that reduces a campaign."""
    return [*TANKLAB, "run", str(folder), "--no-report", "--jobs", "2", *more]


def measured(folder: Path) -> tuple[float, float, float]:
    """The seconds of a whole campaign, and the peak MB of its main process and of a worker."""
    start, main, worker = time.perf_counter(), 0, 0
    process = psutil.Popen(run_words(folder, "--force"), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error, OSError):
            main = max(main, _peak(process))
            worker = max([worker, *map(_peak, process.children())])
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{folder} failed")
    return time.perf_counter() - start, main / 1e6, worker / 1e6


def _peak(process: psutil.Process) -> int:
    """The high-water mark where the system keeps one, and otherwise the memory in use now."""
    status = Path(f"/proc/{process.pid}/status")
    for line in status.read_text().splitlines() if status.exists() else ():
        if line.startswith("VmHWM"):
            return 1024 * int(line.split()[1])
    return process.memory_info().rss


def throughput(folder: Path) -> list[bool]:
    """A campaign against reading its files, and against itself with nothing changed."""

    def read_all() -> None:
        for path in folder.glob("run[0-9]*.csv"):
            pd.read_csv(path)

    works = read_all, command(*run_words(folder, "--force")), command(*run_words(folder))
    reading, first, again = best_times(*works)
    print(f"read_csv {reading:.2f} s, campaign {first:.2f} s, again {again:.2f} s")
    return [
        verdict("campaign / loop of read_csv", first / reading, most=2.5),
        verdict("nothing changed / first run", again / first, most=0.15),
    ]


def growth(usual: Path, more: Path, few: Path, long: Path) -> list[bool]:
    """Ten times the runs, and records ten times as long."""
    base, many, short, longer = map(measured, (usual, more, few, long))
    for folder, each in zip((usual, more, few, long), (base, many, short, longer), strict=True):
        print("{}: {:.1f} s, main {:.0f} MB, worker {:.0f} MB".format(folder.name, *each))
    return [
        verdict("time, ten times the runs", many[0] / base[0], most=11),
        verdict("time, records ten times as long", longer[0] / short[0], most=11),
        verdict("memory of a worker, ten times the runs", many[2] / base[2], most=1.1),
        verdict("memory of the main process, ten times the runs", many[1] / base[1], most=1.5),
        verdict("most memory of a worker, MB", max(many[2], longer[2]), most=500),
    ]


def start_up(recording: Path) -> list[bool]:
    """The two commands that people wait for most often, against importing the libraries."""
    keys = [f"{key}={value}" for key, value in SETTINGS.items()]
    helping, xarray, reducing, signal = best_times(
        command(*TANKLAB, "--help"),
        command(sys.executable, "-c", "import xarray"),
        command(*TANKLAB, "reduce", "forced", recording, *keys),
        command(sys.executable, "-c", "import xarray, scipy.signal"),
        repeats=5,
    )
    return [
        verdict("--help / import xarray", helping / xarray, most=0.5),
        verdict("reduce / import xarray, scipy.signal", reducing / signal, most=1.3),
    ]


def main(runs: int) -> bool:
    """Whether every target is met."""
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        short = write_recordings(root / "short", SECONDS, DISTINCT)
        long = write_recordings(root / "long", 10 * SECONDS, 2)
        usual = campaign(root / f"{runs} runs", short, runs)
        more = campaign(root / f"{10 * runs} runs", short, 10 * runs)
        few = campaign(root / "few runs of 60 s", short, runs // 5)
        slow = campaign(root / "few runs of 600 s", long, runs // 5)
        return all([*start_up(short[0]), *throughput(usual), *growth(usual, more, few, slow)])


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 300))
