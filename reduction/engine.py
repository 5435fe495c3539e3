"""One run from end to end: settings, recording, channels, findings, budget, result."""

import json
import math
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
from reduction.uncertainty import Estimate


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
        recording = read(source, settings, folder, settings.channel_names())
        channels = _channels(kind, recording, settings, folder or Path())
        findings = kind.reduce(channels, settings)
    except TanklabError as error:
        if label and label not in str(error):
            raise type(error)(f"{label}: {error}") from error
        raise
    findings.flags[:0] = channels.flags
    findings.notes += [n for role in channels.calibrations.values() for c in role for n in c.notes]
    _add_budget(findings, kind, channels, settings)
    about = {"kind": name, "file": label, "reading": recording.attrs["notes"]}
    return to_result(findings, about | _provenance(settings))


def evaluate(name: str, keys: Mapping[str, Any]) -> xr.Dataset:
    """Evaluate the forward model `name`."""
    model = get_model(name)
    inputs = model.inputs.parse(keys)
    findings = model.predict(inputs)
    for key in inputs.uncertainties:
        add_source(findings, key, lambda sign: model.predict(_moved(inputs, key, sign)))  # noqa: B023
    return to_result(findings, {"model": name} | _provenance(inputs))


def _channels(kind: Kind, recording: xr.Dataset, settings: Settings, folder: Path) -> Channels:
    channels = acquire(recording, settings, folder)
    for key in kind.companions:
        if (path := getattr(settings, key)) is None:
            continue
        whole = settings.changed(**dict.fromkeys(_of_this_run(settings)))
        try:
            other = read(folder / path, whole, wanted=whole.channel_names())
            companion = channels.companions[key] = acquire(other, whole, folder)
        except TanklabError as error:
            raise type(error)(f"{key}={path}: {error}") from error
        fresh = [flag for flag in companion.flags if flag not in channels.flags]
        channels.flags.extend(replace(f, message=f"In {key}: {f.message}") for f in fresh)
    return channels


def _of_this_run(settings: Settings) -> list[str]:
    """The keys that hold for one recording, and not for its companions."""
    return ["start", "end", "more_files", "zero", *(f"{role}_zero" for role in settings.roles())]


def _moved(keys: Any, key: str, sign: int) -> Any:
    return keys.changed(**{key: getattr(keys, key) + sign * keys.uncertainties[key]})


def _add_budget(findings: Findings, kind: Kind, channels: Channels, settings: Settings) -> None:
    def with_setting(key: str, sign: int) -> Findings:
        moved = _moved(settings, key, sign)
        if key == "rate":
            return kind.reduce(_retimed(channels, getattr(settings, key) / moved.rate), moved)
        return kind.reduce(channels, moved)

    def with_channel(role: str, index: int, part: str, sign: int) -> Findings:
        return kind.reduce(channels.nudged(role, index, part, sign), settings)

    for key, u in settings.uncertainties.items():
        if u:
            add_source(findings, key, partial(with_setting, key))
    for role, calibrations in channels.calibrations.items():
        for index, calibration in enumerate(calibrations):
            dofs = {part: doubt.dof for part, doubt in calibration.doubts.items()}
            for part, dof in (dofs | ({"delay": math.inf} if calibration.delay_u else {})).items():
                source = f"{role}_{part}" + (f"_{index + 1}" if len(calibrations) > 1 else "")
                add_source(findings, source, partial(with_channel, role, index, part))
                _set_dof(findings, source, dof)


def _set_dof(findings: Findings, source: str, dof: float) -> None:
    for estimate in findings.values().values():
        if isinstance(estimate, Estimate) and source in estimate.parts:
            estimate.parts[source] = estimate.parts[source]._replace(dof=dof)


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
