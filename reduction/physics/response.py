"""How a structure answers a short blow."""

from math import atan, cos, hypot, sin


def response_factor(q: float) -> float:
    """X_max of an undamped oscillator under the pulse 1 - t/tau, with q = w_n tau."""
    if q > 2.331:  # the first maximum comes within the pulse
        return 2 * (1 - atan(q) / q)
    return hypot(1 - sin(q) / q, (1 - cos(q)) / q)
