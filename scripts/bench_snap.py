"""A five-drop record with all its model fits, beside solve_ivp runs of the equation for a drop."""

import sys
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from timing import best_times, verdict

import tanklab
from tanklab.simulate.snap import Rig, drop_repeatedly

RIGS = {
    "plate": Rig(),
    "growing added mass": Rig(growth_time=0.012),
    "rubber line": Rig(stiffness=5),
    "cloth": Rig(stiffness=50, mass=2e-4, added_mass=1e-3, Cd=1),
}
HOLD = 1.5


def integrate(rig: Rig, span: float) -> None:
    """The equation with a constant added mass, by the default method at rtol 1e-8."""
    U, k, mass = rig.flow_speed, rig.stiffness, rig.mass + rig.added_mass
    N = rig.steady / U**2

    def rates(_: float, state: list[float]) -> tuple[float, float]:
        x, v = state
        return v, (N * (U - v) * abs(U - v) - k * max(x, 0)) / mass

    solve_ivp(rates, (0, span), [0, U], rtol=1e-8, atol=1e-10)


if __name__ == "__main__":
    met = []
    for name, rig in RIGS.items():
        frame = drop_repeatedly(np.random.default_rng(0), rig, hold=HOLD).frame
        reduce = partial(tanklab.reduce, "snap", frame, tension="T", **rig.settings())
        spans = {"the whole drop": HOLD, "its fitted part": float(reduce()["fit_lag"][-1])}
        solves = [partial(integrate, rig, span) for span in spans.values()]
        ours, *theirs = best_times(reduce, *solves, repeats=5)
        for span, one in zip(spans, theirs, strict=True):
            met.append(verdict(f"{name}, in solves of {span}", ours / one, most=100))
    sys.exit(not all(met))
