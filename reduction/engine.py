"""One run from end to end: settings, recording, channels, findings, budget, result."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from reduction import __version__
from reduction.budget import add_source
from reduction.channels import Channels, acquire
from reduction.errors import TanklabError
from reduction.experiments import Kind, get_kind
from reduction.findings import Findings
from reduction.keys import Keys
from reduction.models import get_model
from reduction.readers import Source, read
from reduction.result import to_result
from reduction.settings import Settings


def reduce(
    name: str, source: Source, keys: Mapping[str, Any], folder: Path | None = None
) -> xr.Dataset:
    """Reduce one recording as the kind of test `name`.

    Relative paths in `keys` start from `folder`, and are recorded as typed.
    """
    kind = get_kind(name)
    settings = kind.settings.parse(keys)
    label = str(source) if isinstance(source, str | Path) else ""
    try:
        channels = _channels(kind, source, settings, folder or Path())
        findings = kind.reduce(channels, settings)
    except TanklabError as error:
        if label and label not in str(error):
            raise type(error)(f"{label}: {error}") from error
        raise
    findings.flags[:0] = channels.flags
    _add_budget(findings, kind, channels, settings)
    return to_result(findings, {"kind": name, "file": label} | _provenance(settings))


def evaluate(name: str, keys: Mapping[str, Any]) -> xr.Dataset:
    """Evaluate the forward model `name`."""
    model = get_model(name)
    inputs = model.inputs.parse(keys)
    findings = model.predict(inputs)
    for key in inputs.uncertainties:
        add_source(findings, key, lambda sign: model.predict(_moved(inputs, key, sign)))  # noqa: B023
    return to_result(findings, {"model": name} | _provenance(inputs))


def _channels(kind: Kind, source: Source, settings: Settings, folder: Path) -> Channels:
    channels = acquire(read(source, settings, folder), settings)
    whole = settings.changed(start=None, end=None, more_files=None)
    for key in kind.companions:
        if (path := getattr(settings, key)) is None:
            continue
        try:
            companion = channels.companions[key] = acquire(read(folder / path, whole), whole)
        except TanklabError as error:
            raise type(error)(f"{key}={path}: {error}") from error
        fresh = [flag for flag in companion.flags if flag not in channels.flags]
        channels.flags.extend(replace(f, message=f"In {key}: {f.message}") for f in fresh)
    return channels


def _moved(keys: Any, key: str, sign: int) -> Any:
    return keys.changed(**{key: getattr(keys, key) + sign * keys.uncertainties[key]})


def _add_budget(findings: Findings, kind: Kind, channels: Channels, settings: Settings) -> None:
    def with_setting(key: str, sign: int) -> Findings:
        moved = _moved(settings, key, sign)
        if key == "rate":
            return kind.reduce(_retimed(channels, getattr(settings, key) / moved.rate), moved)
        return kind.reduce(channels, moved)

    def with_channel(role: str, index: int, part: str, u: float, sign: int) -> Findings:
        return kind.reduce(channels.nudged(role, index, part, sign * u), settings)

    for key, u in settings.uncertainties.items():
        if u:
            add_source(findings, key, partial(with_setting, key))
    for role, calibrations in channels.calibrations.items():
        for index, calibration in enumerate(calibrations):
            for part, u in calibration.uncertainties.items():
                source = f"{role}_{part}" + (f"_{index + 1}" if len(calibrations) > 1 else "")
                if u:
                    add_source(findings, source, partial(with_channel, role, index, part, u))


def _retimed(channels: Channels, factor: float) -> Channels:
    signals = {
        role: [replace(signal, time=signal.time * factor) for signal in signals]
        for role, signals in channels.signals.items()
    }
    companions = {key: _retimed(other, factor) for key, other in channels.companions.items()}
    return replace(channels, signals=signals, companions=companions)


def _provenance(keys: Keys) -> dict[str, str]:
    return {
        "settings": json.dumps(keys.flat(), ensure_ascii=False, default=str),
        "assumed": json.dumps(keys.assumed()),
        "tanklab_version": __version__,
    }
