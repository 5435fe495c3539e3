"""The text of a new campaign.toml."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from fitting.laws import laws
from reduction.experiments import KINDS, get_kind
from reduction.settings import Settings
from reduction.units import size_in
from tanklab.report.text import key_rows

_USUAL = ("start", "end", "temperature")
_MOST_LISTED = 60


@dataclass
class Survey:
    """The count of files read, of those with no clock, and of those with each (name, unit)."""

    files: int = 0
    untimed: int = 0
    channels: Counter[tuple[str, str]] = field(default_factory=Counter)

    def suited(self, units: list[str]) -> list[str]:
        """The channels whose unit converts to one of `units`, the commonest first."""
        return [
            name
            for (name, unit), _ in self.channels.most_common()
            if not units or (unit and any(size_in(unit, wanted) for wanted in units))
        ]


def campaign_text(kind: str, title: str, log: str, found: Survey, given: Mapping[str, Any]) -> str:
    """A role is filled in only where one channel alone could play it. The rest is the user's."""
    lines = [
        f"# {kind}: {KINDS[kind]}.",
        "# Remove the # before a setting to use it, then call: tanklab run THIS_FOLDER",
        "",
        f"title = {_toml(title)}",
        f"kind = {_toml(kind)}",
        f"runs = {_toml(log)}  # a row a run; a column named after a setting overrides it",
        "",
        f"# Channels in the {found.files} file(s) that were read:",
        *_channel_lines(found),
        "",
        "[settings]",
        '# A bare number is SI, or write "500 mm". X_u is the standard uncertainty of X.',
        *(f"{key} = {_toml(value)}" for key, value in given.items()),
        *_setting_lines(get_kind(kind).settings, found, given),
    ]
    for law in laws().values():
        if law.kind == kind:
            lines += ["", f"# [[fit]]  # {law.formula}", f"# law = {_toml(law.name)}"]
    lines += ["", "# [[figure]]  # any column of results.csv against another"]
    lines += ['# x = ""', '# y = ""', '# group = ""']
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _channel_lines(found: Survey) -> Iterator[str]:
    for (name, unit), files in list(found.channels.items())[:_MOST_LISTED]:
        some = f"  (in {files} only)" * (files < found.files)
        yield _comment(f"#   {name}{f' [{unit}]' * bool(unit)}{some}")
    if len(found.channels) > _MOST_LISTED:
        yield "#   ... and more, which tanklab inspect FILE lists"
    if min(found.channels.values(), default=found.files) < found.files:
        yield "# The files differ. Choose channels that all have, or name each run's in the log."


def _setting_lines(keys: type[Settings], found: Survey, given: Mapping[str, Any]) -> Iterator[str]:
    own = key_rows(keys, without=Settings)
    usual = [row for row in key_rows(Settings) if row[0] in _USUAL]
    needed = [row for row in own if row[2] == "required"]
    needed += [row for row in key_rows(Settings) if row[0] == "rate" and found.untimed]
    others = sorted(
        (r for r in own if r not in needed), key=lambda r: "role" not in keys.traits(r[0])
    )
    for heading, rows in (("Needed", needed), ("As the test requires", others + usual)):
        if rows := [row for row in rows if row[0] not in given]:
            yield from ("", f"# {heading}:")
        for name, takes, default, about in rows:
            if "role" not in keys.traits(name):
                shown = keys.model_fields[name].default if default not in ("", "required") else ""
                yield f"# {name} = {_toml(shown)}  # {about}{f' [{takes}]' * bool(takes)}"
                continue
            suited = found.suited(keys.traits(name)["role"])
            if len(suited) == 1 and default == "required":
                yield f"{name} = {_toml(suited[0])}  # {about}; the only channel in a fitting unit"
            else:
                choices = (
                    f": {', '.join(suited[:12])}" if keys.traits(name)["role"] and suited else ""
                )
                only = suited[0] if len(suited) == 1 else ""
                yield _comment(f"# {name} = {_toml(only)}  # {about}{choices}")
