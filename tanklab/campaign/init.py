"""Start a campaign from the recordings that lie in a folder."""

import os
import re
from collections import Counter
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from reduction.errors import OutputError, ReadError, SettingsError, suggest
from reduction.experiments import get_kind
from reduction.readers import survey
from reduction.readers.options import ReadOptions
from tanklab.campaign.init_text import Survey, campaign_text
from tanklab.files import write_text

_NOT_RECORDINGS = {".md", ".toml", ".json", ".html", ".pdf", ".png", ".jpg", ".jpeg", ".svg"}
_NOT_RECORDINGS |= {".doc", ".docx", ".pptx", ".mp4", ".avi", ".mov", ".py", ".m", ".ipynb"}
_NOT_RECORDINGS |= {".tex", ".ini", ".tdms_index"}
_FORMULA_SIGNS = "=+-@"
_MOST_READ = 50  # of each ending; the rest of a large folder is listed unread


def init(kind: str, folder: str | Path, /, output: str | Path | None = None, **given: Any) -> Path:
    """Write a commented campaign.toml and a run log for the recordings under `folder`.

    They go into `output`, or else `folder`; neither is ever overwritten. Settings that are `given`
    are entered. Returns the path of campaign.toml.
    """
    settings, folder = get_kind(kind).settings, Path(folder)
    for key in given:
        if key not in settings.known_keys():
            raise SettingsError(f"unknown setting '{key}'; {suggest(key, settings.known_keys())}")
    home = Path(output or folder)
    campaign = home / "campaign.toml"
    if campaign.exists():
        raise OutputError(f"{campaign} exists already; move it away to start again")
    logs = (home / f"runs{f'-{number}' * (number > 1)}.csv" for number in count(1))
    log = next(path for path in logs if not path.exists())
    options = ReadOptions.parse({k: v for k, v in given.items() if k in ReadOptions.model_fields})
    paths = _candidates(folder)
    found, unread = _look(paths, options)
    if not found.files:
        cause = next(iter(unread.values()), f"{folder} holds no files that could be recordings")
        raise ReadError(f"no recording could be read: {cause}")
    rows = [
        {
            "run": run,
            "file": _from(home, path),
            "exclude": unread.get(path, "").removeprefix(f"{path}: "),
            "note": "",
        }
        for run, path in zip(_ids(paths, folder), paths, strict=True)
    ]
    text = campaign_text(kind, folder.resolve().name, log.name, found, given)
    write_text(log, pd.DataFrame(rows).to_csv(index=False, lineterminator="\n"), "utf-8-sig")
    write_text(campaign, text)
    return campaign


def _ids(paths: list[Path], folder: Path) -> list[str]:
    """Each file's stem, or more of its path where that is not unique; never a formula."""
    whole = [path.relative_to(folder) for path in paths]
    forms = [
        [path.stem for path in whole],
        ["_".join(path.with_suffix("").parts) for path in whole],
        ["_".join(path.parts) for path in whole],
    ]
    counts = [Counter(map(str.casefold, form)) for form in forms]
    ids = (
        next(
            (n for n, seen in zip(names, counts, strict=True) if seen[n.casefold()] == 1), names[-1]
        )
        for names in zip(*forms, strict=True)
    )
    return ["_" * (run[0] in _FORMULA_SIGNS) + run for run in ids]


def _from(home: Path, path: Path) -> str:
    """The path as the run log gives it. With ./ in front, no spreadsheet takes it for a formula."""
    try:
        text = Path(os.path.relpath(path.resolve(), home.resolve())).as_posix()
    except ValueError:  # on another drive
        text = path.resolve().as_posix()
    return f"./{text}" if text[0] in _FORMULA_SIGNS else text


def _candidates(folder: Path) -> list[Path]:
    """The files that may be recordings, with run2 before run10. Outputs are left out."""
    if not folder.is_dir():
        raise ReadError(f"{folder} is not a folder")
    paths = []
    for parent, folders, files in os.walk(folder):
        if "results.nc" in files and Path(parent) != folder:
            folders.clear()
            continue
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [
            Path(parent, name)
            for name in files
            if not re.match(
                r"[.~]|(licen[cs]e|readme)(\.|$)|runs(-\d+)?\.(csv|xlsx)$", name, re.IGNORECASE
            )
            and Path(name).suffix.lower() not in _NOT_RECORDINGS
        ]
    return sorted(paths, key=lambda p: re.sub(r"\d+", lambda m: m[0].zfill(12), p.as_posix()))


def _look(paths: list[Path], options: ReadOptions) -> tuple[Survey, dict[Path, str]]:
    """What the files hold, and why some cannot be read."""
    found, unread, seen = Survey(), {}, Counter[str]()
    for path in paths:
        if seen[path.suffix] >= _MOST_READ:
            continue
        try:
            recording = survey(path, options)
        except ReadError as error:
            unread[path] = str(error)
            continue
        seen[path.suffix] += 1
        found.files += 1
        found.untimed += not recording.coords
        found.channels.update(
            (str(name), str(channel.attrs.get("units", ""))) for name, channel in recording.items()
        )
    return found, unread
