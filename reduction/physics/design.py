"""A design profile from height, period, crest height and asymmetry, and the flow under it.

    eta = A Re(exp(i phi) Z / (1 - b Z)),    Z = exp(i w t)

Its harmonics fall off as b^j, much as a steep wave's do, and its mean is zero. The crest stands at
H (1 + b cos phi) / 2, and b sin phi leans it, so both follow from the parameters in closed form.
"""

from math import acos, ceil, log, tan

import numpy as np

from reduction.arrays import Array
from reduction.errors import SettingsError
from reduction.physics.dean import DeanWave, fit_surface
from reduction.physics.stream import nearest_steady_wave
from reduction.physics.wave import require_positive

_SHARPEST = 0.93  # b; beyond it the front is all but vertical


def design_profile(height: float, crest: float, asymmetry: float) -> Array:
    """The harmonics of the profile, with its crest at t = 0. `asymmetry` is as in `Shape`."""
    if not 0.5 * height <= crest < height:
        raise SettingsError(
            f"crest={crest:g} must be at least half of height={height:g}, and less than all of it"
        )
    if not abs(asymmetry) < 1:
        raise SettingsError(f"asymmetry={asymmetry:g} must lie between -1 and 1; 0 is symmetric")
    p = 2 * crest / height - 1
    pole = complex(p, -(1 + p) * tan(asymmetry * acos(p) / 2))  # b exp(i phi)
    if abs(pole) > _SHARPEST:
        raise SettingsError(
            f"crest={crest:g} with asymmetry={asymmetry:g} makes a front too sharp for a stream "
            "function; lower one of them"
        )
    count = ceil(log(1e-7) / log(max(abs(pole), 1e-7)))
    to_crest = (1 + pole) / (1 + pole.conjugate())
    first = height / 2 * (1 - abs(pole) ** 2) * to_crest
    return first * (pole.conjugate() * to_crest) ** np.arange(count)


def design_wave(
    height: float,
    period: float,
    depth: float,
    crest: float | None,
    asymmetry: float,
    g: float,
    *,
    closed: bool = False,
    order: int | None = None,
) -> DeanWave:
    """Dean's fit to the design profile, with its crest at x = t = 0.

    Without `crest`, it takes the same share of the height as in the nearest steady wave.
    """
    require_positive(height=height)
    if crest is None:
        steady = nearest_steady_wave(height, depth, period, g, closed=closed)
        crest = height * max(steady.crest / steady.height, 0.5)
    harmonics = design_profile(height, crest, asymmetry)
    return fit_surface(harmonics, period, depth, g, closed=closed, order=order)
