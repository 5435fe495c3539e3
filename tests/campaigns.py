"""Small campaigns of simulated forced oscillation, written from Morison's equation."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd

BREADTH, MASS, PERIOD = 0.5, 8.0, 1.25
KEYS = {"displacement": "z", "force": "Fz", "breadth": BREADTH, "mass": MASS}
SETTINGS = """
[settings]
displacement = "z"
force = "Fz"
breadth = "500 mm"
mass = 8.0
"""


def oscillation(Ca=1.0, Cd=6.0, amplitude=0.05, seed=0, *, scale=1.0, rho=1000.0):
    """Ten cycles. `scale` and `rho` give the same flow round a larger plate in other water."""
    time = np.arange(500) / 40 * scale**0.5
    omega, a, B = 2 * np.pi / (PERIOD * scale**0.5), amplitude * scale, BREADTH * scale
    z, w = a * np.sin(omega * time), a * omega * np.cos(omega * time)
    inertia = MASS * scale**3 * rho / 1000 + Ca * np.pi / 4 * rho * B**3
    force = inertia * omega**2 * z - 0.5 * rho * Cd * B**2 * w * abs(w)
    noise = 0.002 * np.random.default_rng(seed).standard_normal((2, time.size))
    columns = {"z [m]": z + a * noise[0], "Fz [N]": force + force.std() * noise[1]}
    return pd.DataFrame({"time [s]": time} | columns)


def record(path, **truth):
    path.parent.mkdir(parents=True, exist_ok=True)
    oscillation(**truth).to_csv(path, index=False)


def campaign(folder, count=3, *, log=None, top="", more=""):
    """Recordings r1.csv, ... whose Ca is 1.1, 1.2, ..., and a run log: its text, or else theirs."""
    for number in range(1, count + 1):
        record(folder / f"r{number}.csv", Ca=1 + number / 10, amplitude=0.02 * number, seed=number)
    log = log or "file\n" + "".join(f"r{number}.csv\n" for number in range(1, count + 1))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "runs.csv").write_text(log, "utf-8")
    toml = f'title = "Plates"\nkind = "forced"\nruns = "runs.csv"\n{top}\n{SETTINGS}{more}\n'
    (folder / "campaign.toml").write_text(toml, "utf-8")
    return folder


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def rows(path):
    """A CSV file by its first column, read without tanklab or pandas."""
    table = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
    return {next(iter(row.values())): row for row in table}


def contents(folder):
    """Every file below a folder, but for tanklab's own bookkeeping."""
    files = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    return {f.as_posix(): (folder / f).read_bytes() for f in files if ".tanklab" not in f.parts}
