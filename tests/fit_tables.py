"""Tables made from the papers' laws, with no code of the product."""

import numpy as np
import pandas as pd

SLIT = {"c0": 0.78, "c_slit": -2.5, "c_edge": 3.0, "c_kc": 0.37}
IMPACT = {"alpha": 144.0, "beta": 0.673}
CHAIN = "T_max = T0 + a*radius/period**n"
WITHOUT_VERHAGEN = "source != 'verhagen1967'"


def plates(seed=0, rows=24, noise=0.01):
    """A third each of slit, edged and solid plates."""
    rng, sort = np.random.default_rng(seed), np.arange(rows) % 3
    KC = rng.uniform(0.3, 1.6, rows)
    s, e = (sort == 0) * rng.uniform(0, 0.2, rows), (sort == 1) * rng.uniform(0, 0.04, rows)
    Ca = 0.78 - 2.5 * s + 3 * e + 0.37 * KC ** (2 / 3) + rng.normal(0, noise, rows)
    return pd.DataFrame({"KC": KC, "s_over_B": s, "e_over_B": e, "Ca": Ca})


def drops(seed=0, sizes=(20,), between=0.0, within=0.1):
    """Each laboratory has its own plate and its own bias, of `between` in the logarithm."""
    rng, lab = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    B, V = rng.uniform(0.2, 3, len(sizes))[lab], rng.uniform(0.5, 5, lab.size)
    error = rng.normal(0, between, len(sizes))[lab] + rng.normal(0, within, lab.size)
    duration = np.exp(error) / (144 * (V / B) ** 0.673)
    names = [f"lab{number}" for number in lab]
    return pd.DataFrame({"lab": names, "breadth": B, "impact_velocity": V, "duration": duration})


def peaked(seed=0, noise=0.02):
    """Cd with its maximum at s/B = 0.075."""
    s, KC = (grid.ravel() for grid in np.meshgrid([0, 0.02, 0.05, 0.1, 0.15, 0.2], [0.3, 0.7, 1.5]))
    error = np.random.default_rng(seed).normal(0, noise, s.size)
    Cd = (8 + 60 * s - 400 * s**2) * KC ** (-1 / 3) * np.exp(error)
    return pd.DataFrame({"s_over_B": s, "KC": KC, "Cd": Cd})


def flag_codes(fit):
    return {flag.code for flag in fit.flags}


def message(fit, code):
    return " ".join(flag.message for flag in fit.flags if flag.code == code)
