"""Flat, validated keys: the same on the command line, in campaign.toml, in a run log and in Python.

A model declares each key once, with `quantity`, `quantities`, `option` or `role`. The checks, the
help text and the docs' tables all come from that declaration.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError

from reduction.errors import SettingsError, suggest
from reduction.roles import ROLE_SUFFIXES, Role
from reduction.units import value_in


def quantity(unit: str, about: str, *, default: Any = ..., **limits: Any) -> Any:
    """A number in the SI unit `unit`. It accepts '500mm', and `X_u` states its uncertainty."""
    return Field(default, description=about, json_schema_extra={"unit": unit}, **limits)


def quantities(unit: str, about: str, *, default: Any = ...) -> Any:
    """A tuple of numbers in the SI unit `unit`, given as a list or with commas between them."""
    return Field(default, description=about, json_schema_extra={"unit": unit, "many": True})


def option(about: str, *, default: Any = ..., **limits: Any) -> Any:
    """A word, a count, a switch or a path."""
    return Field(default, description=about, **limits)


def role(
    units: str | tuple[str, ...], about: str, *, default: Any = ..., many: bool = False
) -> Any:
    """A channel that must convert to one of the SI `units`; () takes any."""
    wanted: Any = [units] if isinstance(units, str) else list(units)
    return Field(default, description=about, json_schema_extra={"role": wanted, "many": many})


def split_list(value: Any) -> list[Any]:
    """The members of a list, or of text with commas between them."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return list(value) if hasattr(value, "__iter__") else [value]


def _without_paths(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_without_paths, value))
    return str(value) if isinstance(value, Path) else value


class Keys(BaseModel):
    """Build with `parse`. Checks across keys go in a model validator that raises ValueError."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True
    )
    _given: dict[str, Any] = PrivateAttr(default_factory=dict)
    _uncertainties: dict[str, float] = PrivateAttr(default_factory=dict)

    @classmethod
    def traits(cls, name: str) -> dict[str, Any]:
        """What the declaration of a key says: `unit`, `role` and `many`, where they apply."""
        extra = cls.model_fields[name].json_schema_extra
        return extra if isinstance(extra, dict) else {}

    @classmethod
    def known_keys(cls) -> list[str]:
        """Every flat key, those with a suffix included."""
        keys = []
        for name in cls.model_fields:
            traits = cls.traits(name)
            keys.append(name)
            if "role" in traits:
                keys += [f"{name}_{suffix}" for suffix in ROLE_SUFFIXES]
            elif "unit" in traits and not traits.get("many"):
                keys.append(f"{name}_u")
        return keys

    @classmethod
    def parse(cls, keys: Mapping[str, Any]) -> Self:
        """Check flat keys and convert them to SI. None stands for a key that is not given."""
        given = {key: value for key, value in keys.items() if value is not None}
        known = cls.known_keys()
        for key in given:
            if key not in known:
                raise SettingsError(f"unknown setting '{key}'; {suggest(key, known)}")
        fields = {name: cls._convert(name, given) for name in cls.model_fields if name in given}
        try:
            model = cls.model_validate(fields)
        except ValidationError as error:
            raise SettingsError(cls._explain(error, given)) from None
        model._given = given
        model._uncertainties = model._stated_uncertainties()
        return model

    @classmethod
    def _convert(cls, name: str, given: Mapping[str, Any]) -> Any:
        traits, value = cls.traits(name), given[name]
        if "role" in traits:
            channels = split_list(value) if traits["many"] else [value]
            return Role.from_keys(name, channels, tuple(traits["role"]), given)
        try:
            if "unit" in traits and traits.get("many"):
                return tuple(value_in(part, traits["unit"]) for part in split_list(value))
            return cls.to_number(name, value) if "unit" in traits else value
        except SettingsError as error:
            raise SettingsError(f"{name}={value}: {error}") from None

    @classmethod
    def to_number(cls, name: str, value: Any) -> float:
        """The value of one quantity in SI."""
        return value_in(value, cls.traits(name)["unit"])

    @classmethod
    def _explain(cls, error: ValidationError, given: Mapping[str, Any]) -> str:
        problems = []
        for entry in error.errors():
            name = str(entry["loc"][0]) if entry["loc"] else ""
            cause = entry["msg"].removeprefix("Value error, ").replace("Input should", "it must")
            if entry["type"] == "missing":
                problems.append(f"{name}= is needed ({cls.model_fields[name].description})")
            else:
                problems.append(f"{name}={given.get(name)}: {cause}" if name else cause)
        return "; ".join(problems)

    def _stated_uncertainties(self) -> dict[str, float]:
        stated = {}
        for name in type(self).model_fields:
            if "unit" not in self.traits(name) or (text := self._given.get(f"{name}_u")) is None:
                continue
            if getattr(self, name) is None:
                raise SettingsError(f"{name}_u is given, but {name} is not")
            try:
                stated[name] = value_in(text, self.traits(name)["unit"])
            except SettingsError as error:
                raise SettingsError(f"{name}_u={text}: {error}") from None
            if stated[name] < 0:
                raise SettingsError(f"{name}_u={text}: an uncertainty cannot be negative")
        return stated

    @property
    def uncertainties(self) -> dict[str, float]:
        """The stated standard uncertainty of each quantity, in SI."""
        return self._uncertainties

    def is_given(self, name: str) -> bool:
        """Whether the user set this key."""
        return name in self._given

    def changed(self, **keys: Any) -> Self:
        """The same keys with some replaced, checked again."""
        return self.parse(self._given | keys)

    def roles(self) -> dict[str, Role]:
        """The roles that name a channel."""
        return {name: value for name, value in self if isinstance(value, Role)}

    def idle(self) -> dict[str, str]:
        """The keys given for a role that names no channel, each with that role."""
        empty = [name for name, value in self if value is None and "role" in self.traits(name)]
        keys = {f"{name}_{suffix}": name for name in empty for suffix in ROLE_SUFFIXES}
        return {key: name for key, name in keys.items() if self.is_given(key)}

    def files(self) -> dict[str, Path]:
        """Every other file that the keys refer to, as typed, by flat key.

        Where a key lists several, the later ones stand under `key.2` and so on.
        """
        files = {}
        for key, value in self._flatten().items():
            members = value if isinstance(value, tuple) else [value]
            for number, path in enumerate([m for m in members if isinstance(m, Path)], 1):
                files[key if number == 1 else f"{key}.{number}"] = path
        return files

    def flat(self) -> dict[str, Any]:
        """Every key that has a value, defaults filled in, as JSON can hold it and `parse` reads."""
        return {key: _without_paths(value) for key, value in self._flatten().items()}

    def assumed(self) -> list[str]:
        """The keys whose value is a default."""
        return [name for name, value in self if value is not None and not self.is_given(name)]

    def _flatten(self) -> dict[str, Any]:
        flat: dict[str, Any] = {}
        for name, value in self:
            if isinstance(value, Role):
                flat |= value.flat()
            elif value is not None:
                flat[name] = value
        return flat | {f"{name}_u": u for name, u in self._uncertainties.items()}
