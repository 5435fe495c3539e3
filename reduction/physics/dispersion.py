"""The dispersion relation of linear waves."""

import numpy as np
from numpy.typing import ArrayLike

from reduction.arrays import Array


def wavenumber(omega: ArrayLike, depth: ArrayLike, g: float) -> Array:
    """The k for which w^2 = g k tanh(k h), by Newton's method from Fenton and McKee's estimate."""
    x = np.maximum(np.square(omega) * np.asarray(depth) / g, 1e-300)
    kh = x / np.tanh(x**0.75) ** (2 / 3)
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - x) / (tanh + kh * (1 - tanh**2))
    return kh / np.asarray(depth)
