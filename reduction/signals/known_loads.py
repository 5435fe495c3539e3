"""A calibration from a sensor's readings at known loads."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from reduction.arrays import Array
from reduction.errors import SettingsError
from reduction.flags import Flag
from reduction.signals.calibration import Calibration, Doubt

MOST_NONLINEARITY = 0.01  # of the span
_BEND_CONFIDENCE = 0.99


def fit_loads(loads: Array, readings: Array, unit: str, channel: str) -> Calibration:
    """Fit reading = a + b load by least squares, since the loads are the exact ones, and invert it.

    The line's height at the mean load and its slope are independent (GUM, annex H.3), so they enter
    a budget as two parts. The third is the whole of any real bend that the line leaves.
    """
    levels = np.unique(loads).size
    if loads.size < 3 or levels < 2:
        raise SettingsError("it needs at least 3 rows, and 2 different loads")
    centre = float(loads.mean())
    spread = math.sqrt(float((loads - centre) @ (loads - centre)))
    slope = float((loads - centre) @ (readings - readings.mean())) / spread**2
    if slope == 0 or np.ptp(readings) == 0:
        raise SettingsError("the readings do not follow the loads")
    errors = (readings - readings.mean()) / slope - (loads - centre)
    dof = loads.size - 2
    scatter = math.sqrt(float(errors @ errors) / dof)
    found = Calibration(1 / slope, float(readings.mean()) / slope - centre, unit)
    found.reach = float(abs(loads).max())
    found.doubts = {
        "calibration_slope": Doubt(Polynomial([-centre, 1]) * scatter / spread, dof),
        "calibration_offset": Doubt(Polynomial([scatter / math.sqrt(loads.size)]), dof),
    }
    if (bend := _bend(loads, errors, 3 if levels > 5 else min(2, levels - 1))) is not None:
        found.doubts["nonlinearity"] = Doubt(bend)
    worst = float(abs(errors).max() / np.ptp(loads))
    at_zero = scatter * math.hypot(1 / math.sqrt(loads.size), centre / spread)
    found.notes.append(
        f"Calibration of '{channel}' from {loads.size} points: gain {found.scale:.6g} (u "
        f"{abs(found.scale) * scatter / spread:.2g}) {unit} per unit read, offset "
        f"{found.offset:.6g} (u {at_zero:.2g}) {unit}, nonlinearity {100 * worst:.2g} % of span."
    )
    if worst > MOST_NONLINEARITY:
        message = (
            f"The calibration of '{channel}' departs from a straight line by {worst:.1%} of its "
            f"span (limit {MOST_NONLINEARITY:.0%}), at {loads[abs(errors).argmax()]:.4g} {unit}. "
            "Check that row, or calibrate over the test's own range."
        )
        found.flags.append(Flag("calibration_nonlinear", message))
    return found


def _bend(loads: Array, errors: Array, degree: int) -> Polynomial | None:
    """The curve through a line's errors, if an F test tells it from noise."""
    from scipy.special import fdtri

    dof = loads.size - degree - 1
    if degree < 2 or dof < 1:
        return None
    bend = Polynomial.fit(loads, errors, degree).convert()
    explained, left = np.sum(bend(loads) ** 2), np.sum((errors - bend(loads)) ** 2)
    least = fdtri(degree - 1, dof, _BEND_CONFIDENCE) * (degree - 1) / dof
    return bend if explained > least * left else None
