"""What the virtual rigs share: noise, ramps and the writing of files."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reduction.arrays import Array
from tanklab.files import write_text
from tanklab.provenance import SIMULATED_MARK


def ramp(time: Array, start: float, rise: float, hold: float) -> Array:
    """0 until `start`, then a half cosine up to 1, level for `hold`, and down again."""
    up = np.clip(np.minimum(time - start, start + 2 * rise + hold - time) / rise, 0, 1)
    return (1 - np.cos(np.pi * up)) / 2


def correlated_noise(rng: np.random.Generator, time: Array, memory: float) -> Array:
    """Noise of unit variance whose correlation falls off as exp(-lag / memory)."""
    frequency = np.fft.rfftfreq(time.size, time[1] - time[0])
    white = np.fft.rfft(rng.standard_normal(time.size))
    noise = np.fft.irfft(white / (1 + 2j * np.pi * frequency * memory), time.size)
    return noise / noise.std()


def write_recording(path: Path, frame: pd.DataFrame) -> None:
    """Write a recording as text whose first line says that it is simulated."""
    row = ",".join(["%.7g"] * frame.shape[1]) + "\n"
    body = (row * len(frame)) % tuple(frame.to_numpy(float).ravel().tolist())
    write_text(path, f"{SIMULATED_MARK}\n{','.join(frame)}\n{body}")


def write_campaign(
    folder: Path,
    title: str,
    kind: str,
    settings: Mapping[str, Any],
    runs: Sequence[Mapping[str, Any]],
    fits: Sequence[Mapping[str, Any]] = (),
) -> None:
    """Write campaign.toml, marked as simulated, and its run log."""

    def block(heading: str, keys: Mapping[str, Any]) -> str:
        return heading + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())

    head = {"title": f"{title} (simulated)", "simulated": True, "kind": kind, "runs": "runs.csv"}
    blocks = [
        block("", head),
        block("[settings]\n", settings),
        *(block("[[fit]]\n", f) for f in fits),
    ]
    write_text(folder / "campaign.toml", "\n".join(blocks))
    write_text(folder / "runs.csv", pd.DataFrame(runs).to_csv(index=False))
