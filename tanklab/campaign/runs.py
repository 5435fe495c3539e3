"""A row and the campaign's settings together make a run."""

import hashlib
import json
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from reduction.errors import SettingsError, suggest
from reduction.experiments import KINDS, get_kind
from tanklab.campaign.runlog import Row


@dataclass(frozen=True)
class Run:
    """`keys` are as typed. `error` says why the run cannot be reduced, if that is clear already.

    `others` are the files that the keys refer to, `numbers` the numeric settings in SI, and
    `fingerprint` the digest of everything but the files' content that decides the result.
    """

    row: Row
    keys: Mapping[str, Any] = field(default_factory=dict)
    error: str = ""
    others: Sequence[str] = ()
    numbers: Mapping[str, float] = field(default_factory=dict)
    fingerprint: str = ""

    @property
    def id(self) -> str:
        return self.row.id

    @property
    def file(self) -> str:
        return self.row.file

    @property
    def wanted(self) -> bool:
        """Whether there is anything to reduce."""
        return not self.row.exclude and not self.error


def make_runs(rows: Sequence[Row], settings: Mapping[str, Any]) -> list[Run]:
    """Give each row its keys: those of [settings], then [settings.KIND], then its own."""
    _check_ids(rows)
    shared = _shared_keys(settings, {row.kind for row in rows if row.kind in KINDS})
    checked: dict[str, Run] = {}
    runs = []
    for row in rows:
        alike = repr((row.kind, row.settings, bool(row.file), bool(row.exclude)))
        if alike not in checked:
            checked[alike] = _run(row, shared.get(row.kind, {}))
        runs.append(replace(checked[alike], row=row))
    errors = Counter(run.error for run in runs if not run.row.exclude)
    if len(errors) == 1 and (error := next(iter(errors))):
        raise SettingsError(error)
    return runs


def _check_ids(rows: Sequence[Row]) -> None:
    """Ids that differ only in case would be one file on Windows and macOS."""
    seen: dict[str, Row] = {}
    for row in rows:
        first = seen.setdefault(unicodedata.normalize("NFC", row.id).casefold(), row)
        if first is not row:
            raise SettingsError(
                f"two runs have the id '{row.id}' ({first.file} and {row.file}); give each its "
                "own, in a column 'run' of the run log"
            )


def _shared_keys(settings: Mapping[str, Any], kinds: set[str]) -> dict[str, dict[str, Any]]:
    """kind -> the keys of all its runs. Each kind takes those of [settings] that it knows."""
    known = {kind: _known_keys(kind) for kind in sorted(kinds)}
    every = [key for keys in known.values() for key in keys]
    for key, value in settings.items():
        if not isinstance(value, dict):
            _check_known("[settings]", key, every)
        elif key not in KINDS:
            raise SettingsError(f"[settings.{key}] names no kind; {suggest(key, KINDS)}")
        else:
            for inner in value:
                _check_known(f"[settings.{key}]", inner, known.get(key, []))
    flat = {key: value for key, value in settings.items() if not isinstance(value, dict)}
    tables = {key: value for key, value in settings.items() if isinstance(value, dict)}
    return {
        kind: {key: value for key, value in flat.items() if key in keys} | tables.get(kind, {})
        for kind, keys in known.items()
    }


@cache
def _known_keys(kind: str) -> list[str]:
    return get_kind(kind).settings.known_keys()


def _check_known(table: str, key: str, known: Sequence[str]) -> None:
    if known and key not in known:
        raise SettingsError(f"{table}: unknown setting '{key}'; {suggest(key, known)}")


def _run(row: Row, shared: Mapping[str, Any]) -> Run:
    if row.exclude:
        return Run(row)
    if not row.file or not row.kind:
        return Run(row, error=f"the run log names no {'kind' if row.file else 'file'} for this run")
    try:
        model = get_kind(row.kind).settings
        known = _known_keys(row.kind)
        keys = {**shared, **{key: cell for key, cell in row.settings.items() if key in known}}
        parsed = model.parse(keys)
        if paths := _with_slashes(keys, parsed.files()):
            parsed = model.parse(keys := keys | paths)
    except SettingsError as error:
        inherited = (f"{key}={value}:" for key, value in shared.items() if key not in row.settings)
        if str(error).startswith(tuple(inherited)):
            raise SettingsError(f"[settings]: {error}") from None
        return Run(row, error=str(error))
    flat = parsed.flat()
    decisive = json.dumps([row.kind, flat, parsed.assumed()], sort_keys=True, default=str)
    return Run(
        row,
        keys,
        others=[path.as_posix() for path in parsed.files().values()],
        numbers={key: value for key, value in flat.items() if _is_number(model, key, value)},
        fingerprint=hashlib.sha256(decisive.encode()).hexdigest(),
    )


def _with_slashes(keys: Mapping[str, Any], paths: Collection[str]) -> dict[str, str]:
    """Paths that were typed on Windows, as every system reads them."""
    return {k: v.replace("\\", "/") for k, v in keys.items() if k in paths and isinstance(v, str)}


def _is_number(model: Any, key: str, value: Any) -> bool:
    """A role's gain and the like are kept as typed, so they are no numbers in SI."""
    return type(value) in (int, float) and key.removesuffix("_u") in model.model_fields
