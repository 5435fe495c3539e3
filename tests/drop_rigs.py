"""Simulated drop records that share no code with tanklab, and the truth behind them."""

from collections import defaultdict

import numpy as np
import pandas as pd

G = 9.80665


def _after(x):
    return np.clip(x, 0, 200)


# Each starts at x = 0, and is about 1 wide at half its height.
SHAPES = {
    "half-sine": lambda x: np.sin(np.pi * np.clip(x / 1.5, 0, 1)),
    "haversine": lambda x: np.sin(np.pi * np.clip(x / 2, 0, 1)) ** 2,
    "gauss": lambda x: np.exp(-2.77 * (x - 2) ** 2),
    "triangle": lambda x: np.interp(x, [0, 1, 2], [0, 1, 0]),
    "sawtooth": lambda x: np.interp(x, [0, 0.4, 2], [0, 1, 0]),
    "gamma": lambda x: _after(2.45 * x) * np.exp(1 - _after(2.45 * x)),
    "two-exponentials": lambda x: (np.exp(-_after(x)) - np.exp(-8 * _after(x))) / 0.65012,
    "ramp-and-decay": lambda x: np.clip(x / 0.3, 0, 1) * np.exp(-_after(x - 0.3) / 1.2),
}


def truth(shape, peak, width, onset):
    """The pulse's own figures, from a very fine grid."""
    x = np.linspace(0, 20, 40001)
    y = SHAPES[shape](x)
    top = y.argmax()
    t10, t90 = np.interp([0.1, 0.9], y[: top + 1] / y[top], x[: top + 1])
    return {
        "p_max": peak * y[top],
        "t_peak": onset + width * x[top],
        "rise_time": width * (t90 - t10),
        "impulse": peak * width * np.trapezoid(y, x),
    }


def gauge(rng, shape="haversine", *, peak=1e5, width=3e-3, rate=2e4, onset=0.2, **faults):
    """One gauge, `p`. Faults are relative to the peak; `gap` is the wait for the second blow."""
    f = defaultdict(float, {"noise": 0.003, "gap": 0.2, "after": 0.4} | faults)
    time = np.arange(0, onset + f["after"], 1 / rate)
    x = (time - onset) / width
    y = SHAPES[shape](x) + f["second"] * SHAPES[shape]((x - f["gap"] / width) / 1.5)
    y += f["offset"] + f["drift"] * time + f["noise"] * rng.standard_normal(time.size)
    y += f["hum"] * np.sin(2 * np.pi * rng.choice([50, 60]) * time + rng.uniform(0, 7))
    if f["step"]:
        y = np.round(y / f["step"]) * f["step"]
    return pd.DataFrame({"time": time, "p": peak * y}), truth(shape, peak, width, onset)


def any_gauge(rng):
    """A sound record of a pulse of any shape, with the usual faults in any mixture."""
    width = np.exp(rng.uniform(np.log(1e-3), np.log(12e-3)))
    options = {
        "shape": str(rng.choice(list(SHAPES))),
        "peak": 10 ** rng.uniform(3.5, 5.7),
        "width": width,
        "rate": np.exp(rng.uniform(np.log(25), np.log(150))) / width,
        "onset": np.exp(rng.uniform(np.log(0.03), np.log(0.8))),
        "noise": 10 ** rng.uniform(-3.3, -1.7),
        "offset": rng.uniform(-0.5, 0.5),
        "drift": rng.choice([0, 0.02]) * rng.uniform(-1, 1),
        "hum": rng.choice([0, 0.01]) * rng.random(),
        "second": rng.choice([0, 6]) * rng.random(),
        "gap": rng.uniform(0.1, 0.3),
        "step": rng.choice([0, 0, 1e-3]),
    }
    return *gauge(rng, **options), options


def accelerometer(rng, height, shape="haversine", *, width=4e-3, rate=1e4, **faults):
    """`a` through rest, a fall on guides, the entry and a second blow, in m/s^2.

    It reads `rest` before the release, and `sign` says which way is up.
    """
    f = defaultdict(float, {"noise": 0.3, "rest": G, "sign": 1, "release": 0.2} | faults)
    falling = G * (1 - f["friction"])
    onset = f["release"] + np.sqrt(2 * height / falling)
    velocity = np.sqrt(2 * height * falling)
    time = np.arange(0, onset + 0.35, 1 / rate)
    x, since = (time - onset) / width, np.maximum(time - f["release"], 0)
    peak = 0.5 * velocity / width
    y = peak * (SHAPES[shape](x) + f["second"] * SHAPES[shape](x - 0.2 / width))
    y -= falling * (since > 0) * np.exp(-_after(x - 3) * width / 0.05)
    y += f["rattle"] * np.exp(-since / 0.008) * np.sin(2 * np.pi * 400 * since)
    y = f["sign"] * (y + f["rest"]) + f["noise"] * rng.standard_normal(time.size)
    true = truth(shape, peak, width, onset)
    true |= {"acceleration_max": true.pop("p_max"), "impact_velocity": velocity}
    return pd.DataFrame({"time": time, "a": y}), true


def air_cushion(breadth, mass, velocity, *, air=0.004, rate=5e4):
    """A plate, a layer of trapped air and the added mass of water, integrated in time.

    The air is adiabatic, and leaks, so that the two masses end at one speed.
    """
    from scipy.integrate import solve_ivp

    added, atmosphere = np.pi / 8 * 1000 * breadth**2, 101325
    reduced = mass * added / (mass + added)
    leak = 0.12 * np.sqrt(air * breadth / (1.4 * atmosphere * reduced))

    def pressure(gap, held):
        return atmosphere * (abs(held / gap) ** 1.4 - 1)

    def slopes(_, state):
        gap, closing, held = state
        p = pressure(gap, held)
        return -closing, -p * breadth / reduced, -leak * p * held / air

    time = np.arange(0, 0.25, 1 / rate)
    solved = solve_ivp(slopes, (0, 0.2), [air, velocity, air], dense_output=True, rtol=1e-8)
    gap, _, held = solved.sol(np.maximum(time - 0.05, 0))
    return pd.DataFrame({"time": time, "p": pressure(gap, held)})
