"""Results at full size, by Froude's law and the dimension of each one's unit."""

import json
import math
import re
from dataclasses import dataclass
from functools import cache

import xarray as xr

from reduction.errors import SettingsError
from reduction.flags import Flag, dump_flags, load_flags
from reduction.keys import Keys, quantity
from reduction.physics import froude
from reduction.physics.froude import Dimension
from reduction.result import budget

_SYMBOLS = dict.fromkeys(("1", "%", "rad", "deg"), Dimension()) | {
    "kg": Dimension(1, 0, 0),
    "m": Dimension(0, 1, 0),
    "s": Dimension(0, 0, 1),
    "Hz": Dimension(0, 0, -1),
    "N": Dimension(1, 1, -2),
    "Pa": Dimension(1, -1, -2),
    "J": Dimension(1, 2, -2),
    "W": Dimension(1, 2, -3),
}
_TERM = re.compile(r"(/?)([^\s/^*()]+)(?:\^(-?\d+(?:\.\d+)?))?|(/?\()|\)")
_REYNOLDS = re.compile(r"(^|_)Re(_|$)")


class FullScale(Keys):
    """What is said of the full-size body."""

    scale: float = quantity("1", "a full-size length over the model's", gt=0)
    rho: float | None = quantity(
        "kg/m^3", "density of the water at full size; else the model's", default=None, gt=0
    )

    def law(self, model_rho: float | None) -> "Scaling":
        """The scaling of a model that was tested in water of this density."""
        if self.rho is None:
            return Scaling(self.scale, 1.0)
        if model_rho is None:
            raise SettingsError("this result states no density of its own to set rho= against")
        return Scaling(self.scale, self.rho / model_rho)


@dataclass(frozen=True)
class Scaling:
    """The two ratios, full size over model, that fix all others."""

    scale: float
    density_ratio: float

    def factor(self, name: str, unit: str) -> float:
        """Full size over model for one quantity; NaN if its unit does not tell."""
        if unit == "1" and _REYNOLDS.search(name):
            return froude.reynolds_factor(self.scale)
        found = dimension(unit)
        return math.nan if found is None else froude.factor(found, self.scale, self.density_ratio)


@cache
def dimension(unit: str) -> Dimension | None:
    """The dimension of an SI unit such as 'N s/m'; None for volts, counts or no unit at all."""
    powers, signs = [0.0, 0.0, 0.0], [1]
    for term in _TERM.finditer(unit):
        over, symbol, power, bracket = term.groups()
        if bracket:
            signs.append(-signs[-1] if "/" in bracket else signs[-1])
        elif not symbol:
            signs = signs[:-1] or [1]
        elif symbol in _SYMBOLS:
            times = signs[-1] * (-1 if over else 1) * float(power or 1)
            powers = [p + times * q for p, q in zip(powers, _SYMBOLS[symbol], strict=True)]
        else:
            return None
    return Dimension(*powers) if unit.strip() else None


def scale_result(result: xr.Dataset, keys: FullScale) -> xr.Dataset:
    """The result, its traces and its budget at full size. Its settings stay the model's."""
    if "scale" in result.attrs:
        raise SettingsError("this result is at full size already; scale the model's result")
    law = keys.law(json.loads(result.attrs.get("settings", "{}")).get("rho"))
    counters = json.loads(result.attrs.get("items", "[]"))
    factors = {
        str(name): law.factor(str(name), variable.attrs.get("units", ""))
        for name, variable in result.variables.items()
        if name not in counters and (variable.attrs.get("units") or name not in result.dims)
    }
    variables = {
        name: (v.dims, v.values * factors.get(str(name), 1), v.attrs)
        for name, v in result.variables.items()
    }
    parts = {
        name: {source: [u and u * factors[name], dof] for source, (u, dof) in sources.items()}
        for name, sources in budget(result).items()
        if math.isfinite(factors.get(name, math.nan))
    }
    note = (
        f"Froude-scaled to full size: lengths x {law.scale:g}, density x {law.density_ratio:.5g}. "
        "Coefficients, flags and other notes are the model's."
    )
    lost = [name for name, factor in factors.items() if math.isnan(factor)]
    attrs = {
        "scale": law.scale,
        "density_ratio": law.density_ratio,
        "budget": json.dumps(parts),
        "notes": json.dumps([*json.loads(result.attrs.get("notes", "[]")), note]),
        "flags": dump_flags(load_flags(result.attrs) + unscaled_flags(lost)),
    }
    return xr.Dataset(variables, attrs=result.attrs | attrs)


def unscaled_flags(names: list[str]) -> list[Flag]:
    """The flag for quantities that Froude's law could not be applied to."""
    main = [name for name in names if not name.endswith(("_u", "_lo", "_hi"))]
    message = (
        f"{', '.join(main[:6])}{', ...' * (len(main) > 6)} cannot be scaled without a mechanical "
        "unit, and are left empty. Give the channel one, with its role's _unit or _gain."
    )
    return [Flag("not_scaled", message)] if main else []
