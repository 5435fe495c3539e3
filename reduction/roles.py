"""A role names the channels that play one part in a test, and says how to calibrate them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from reduction.errors import SettingsError
from reduction.units import split_value, value_in

ROLE_SUFFIXES = {
    "unit": "the channel's unit, where the file has none or a wrong one",
    "gain": "factor on the reading, such as `-1` or `50 N/V`",
    "offset": "value at zero load, subtracted; SI, or with the channel's own unit",
    "delay": "time by which the channel lags",
    "gain_u": "standard uncertainty of the gain",
    "offset_u": "standard uncertainty of the offset",
    "delay_u": "standard uncertainty of the delay",
}


@dataclass(frozen=True)
class Role:
    """`keys` holds the suffixed keys as given: one value for all channels, or one a channel."""

    name: str
    channels: tuple[str, ...]
    si_units: tuple[str, ...]
    keys: dict[str, Any]

    @classmethod
    def from_keys(
        cls, name: str, channels: Sequence[Any], si_units: tuple[str, ...], given: Mapping[str, Any]
    ) -> Self:
        """Gather `name_gain` and the like from flat keys, and check what needs no recording."""
        keys = {s: given[f"{name}_{s}"] for s in ROLE_SUFFIXES if f"{name}_{s}" in given}
        role = cls(name, tuple(str(channel) for channel in channels), si_units, keys)
        for suffix, value in keys.items():
            try:
                role._check(suffix)
            except SettingsError as error:
                raise SettingsError(f"{name}_{suffix}={value}: {error}") from None
        return role

    def _check(self, suffix: str) -> None:
        if len(self._values(suffix)) not in (1, len(self.channels)):
            raise SettingsError(f"give one value, or one for each of {len(self.channels)} channels")
        for value in [] if suffix == "unit" else self._values(suffix):
            number = value_in(value, "s") if "delay" in suffix else split_value(value)[0]
            if suffix == "gain" and number == 0:
                raise SettingsError("a gain cannot be zero")
            if suffix.endswith("_u") and number < 0:
                raise SettingsError("an uncertainty cannot be negative")

    def _values(self, suffix: str) -> list[Any]:
        value = self.keys[suffix]
        if isinstance(value, str):
            return value.split(",")
        return list(value) if isinstance(value, list | tuple) else [value]

    def get(self, suffix: str, index: int) -> Any:
        """The value of a suffixed key for one of the channels, or None."""
        if suffix not in self.keys:
            return None
        values = self._values(suffix)
        return values[index if len(values) > 1 else 0]

    def flat(self) -> dict[str, Any]:
        """The role as flat keys."""
        suffixed = {f"{self.name}_{suffix}": value for suffix, value in self.keys.items()}
        return {self.name: ",".join(self.channels)} | suffixed
