"""The library's function on the water under a wave."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from reduction.arrays import Array
from reduction.errors import SettingsError
from reduction.models.wave_terms import stored_wave


class Kinematics(NamedTuple):
    """Arrays of one shape, in SI. The accelerations are local: they have no convective part."""

    elevation: Array
    u: Array
    w: Array
    du_dt: Array
    dw_dt: Array


def kinematics(
    result: xr.Dataset, /, *, x: ArrayLike = 0.0, z: ArrayLike = 0.0, t: ArrayLike = 0.0
) -> Kinematics:
    """The surface and the water's motion, from `predict("wave", ...)` or `reduce("waves", ...)`.

    x runs with the wave and z up from the mean level; x, z and t broadcast. A predicted wave has
    its crest at x = t = 0. For a measured one, x = 0 is the first gauge and t the record's time.
    Out of the water, velocity and acceleration are zero.
    """
    wave = stored_wave(result)
    try:
        x, z, t = (np.asarray(values, float) for values in (x, z, t))
        shape = np.broadcast_shapes(x.shape, z.shape, t.shape)
    except (TypeError, ValueError) as error:
        raise SettingsError(f"x, z and t must be numbers that broadcast: {error}") from None
    elevation = np.broadcast_to(wave.elevation(x, t), shape).copy()[()]
    return Kinematics(elevation, *wave.velocity(x, z, t), *wave.acceleration(x, z, t))
