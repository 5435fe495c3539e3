"""The response of a spring-mounted sphere to regular waves, three ways (Kono and Iwai)."""

from math import nan, pi
from typing import Self

import numpy as np
from pydantic import model_validator

from reduction.arrays import Array
from reduction.findings import Findings
from reduction.keys import quantity
from reduction.models import Model
from reduction.physics.dispersion import wavenumber
from reduction.physics.sphere import POTENTIAL_CA, Sphere, inertia_over_drag, orbits
from reduction.physics.sphere_response import (
    ORDERS,
    SOLUTIONS,
    Numbers,
    force_ratio,
    nonlinear,
    perturbation,
)
from reduction.physics.stream import highest_wave
from reduction.settings import Water
from reduction.uncertainty import Estimate

MOST_PERTURBATION_ERROR = 0.05
LEAST_GAP = 0.5  # diameters; a wall this near raises the added mass by 5 %
MOST_D_OVER_L = 0.2
_PHYSICAL = ("height", "period", "depth", "submergence", "diameter", "mass", "stiffness", "Cd")


class SphereInputs(Water):
    height: float | None = quantity("m", "of the wave", default=None, gt=0)
    period: float | None = quantity("s", "of the wave", default=None, gt=0)
    depth: float | None = quantity("m", "mean depth of the water", default=None, gt=0)
    submergence: float | None = quantity(
        "m", "of the centre at rest, below still water", default=None, gt=0
    )
    diameter: float | None = quantity("m", "of the sphere", default=None, gt=0)
    mass: float | None = quantity("kg", "all that moves, without added mass", default=None, gt=0)
    stiffness: float | None = quantity("N/m", "of the spring", default=None, gt=0)
    damping: float = quantity("N s/m", "structural, without the water's", default=0.0, ge=0)
    Ca: float = quantity("1", "added-mass coefficient", default=POTENTIAL_CA, ge=0)
    Cd: float | None = quantity("1", "drag coefficient", default=None, ge=0)
    r: float | None = quantity("1", "instead of all the above: ω/ω₀", default=None, ge=1e-6)
    n: float | None = quantity("1", "with `r`: c/(2 (M + m) ω)", default=None, ge=0)
    xi: float | None = quantity("1", "with `r`: m/(m + M)", default=None, gt=0, lt=1)
    eps: float | None = quantity("1", "with `r`: Cd PP/4π", default=None, ge=0)

    @model_validator(mode="after")
    def _one_whole_set(self) -> Self:
        given = self.model_fields_set
        numbers = [key for key in Numbers._fields if key in given]
        if numbers and (mixed := [key for key in (*_PHYSICAL, "damping", "Ca") if key in given]):
            raise ValueError(f"give either {numbers[0]}= or {mixed[0]}=: r, n, xi, eps stand alone")
        wanted = Numbers._fields if numbers else _PHYSICAL
        if missing := [f"{key}=" for key in wanted if key not in given]:
            other = "" if numbers else "; or give r=, n=, xi= and eps= alone"
            raise ValueError(f"the model lacks {', '.join(missing)}{other}")
        if self.submergence and self.depth:
            require_afloat(self.submergence, self.depth)
        return self


def require_afloat(submergence: float, depth: float) -> None:
    """For a validator: refuse a centre at or below the bed."""
    if submergence >= depth:
        raise ValueError(f"submergence={submergence:g} must be less than depth={depth:g}")


def predict(inputs: SphereInputs) -> Findings:
    """The three solutions, and where the perturbation fails."""
    findings = Findings()
    if inputs.xi is None:
        numbers, solutions = _from_sizes(findings, inputs)
    else:
        numbers = Numbers(inputs.r, inputs.n, inputs.xi, inputs.eps)
        solutions = add_solutions(findings, numbers, 1 - inputs.xi)
    _judge_perturbation(findings, numbers, solutions)
    if inputs.uncertainties:
        findings.add(
            **{k: Estimate(v) for k, v in findings.scalars.items() if isinstance(v, float)}
        )
    return findings


def _from_sizes(findings: Findings, inputs: SphereInputs) -> tuple[Numbers, dict[str, Array]]:
    H, T, depth, submergence, d, mass, stiffness, Cd = (getattr(inputs, k) for k in _PHYSICAL)
    sphere, omega, Ca = (
        Sphere(d, mass, stiffness, inputs.damping, inputs.rho),
        2 * pi / T,
        inputs.Ca,
    )
    k = wavenumber(omega, depth, inputs.g)
    orbit = H / 2 * float(orbits(k, submergence, depth)[1])
    numbers, PP = sphere.numbers(omega, orbit, Ca, Cd), sphere.period_parameter(orbit)
    findings.add(
        PP=PP,
        natural_period=T * numbers.r,
        wavelength=float(2 * pi / k),
        static_stretch=(sphere.displaced - mass) * inputs.g / stiffness,
        inertia_force=sphere.inertia_force(omega, orbit, Ca),
        inertia_drag_ratio=inertia_over_drag(1 + Ca, Cd, PP) if Cd * PP else nan,
    )
    solutions = add_solutions(findings, numbers, sphere.mass_share(Ca), 3 * numbers.xi * orbit)
    phase = np.linspace(0, 2 * pi, 121)
    z = 3 * numbers.xi * orbit * cycle(solutions["nonlinear"], phase)
    flag_surroundings(findings, H / 2 * np.cos(phase), z - submergence, d, depth, float(2 * pi / k))
    if (limit := highest_wave(2.4 * pi / float(k), depth)) < H:  # a steep wave is 20 % longer
        findings.flag(
            "nonlinear_wave",
            f"A wave of {H:.3g} m would break (limit about {limit:.2g} m). Check height=, period= "
            "and depth=.",
        )
    return numbers, solutions


def cycle(Y: Array, phase: Array) -> Array:
    """A solution at phases after the wave's crest, at which tau = -pi/2."""
    return (np.exp(1j * np.outer(phase - pi / 2, ORDERS)) @ Y).real


def add_solutions(
    findings: Findings, numbers: Numbers, mass_share: float, scale: float | None = None
) -> dict[str, Array]:
    """Add the numbers and each solution's results. `scale` turns Y into metres."""
    r, n, xi, eps = map(float, numbers)
    findings.add(frequency_ratio=r, damping_number=n, xi=xi, eps=eps)
    solutions = {name: solve(numbers) for name, solve in SOLUTIONS.items()}
    for name, Y in solutions.items():
        values = {"Y": abs(Y[0])} | ({} if name == "linear" else {"Y3": abs(Y[1])})
        values |= {} if scale is None else {"amplitude": scale * abs(Y[0])}
        values |= {"phase": np.angle(-1j * Y[0])}
        values |= {"force_ratio": force_ratio(Y[0], numbers, mass_share)}
        findings.add(**{f"{key}_{name}": float(value) for key, value in values.items()})
    return solutions


def _error(approximate: Array, exact: Array) -> Array:
    """The r.m.s. distance between two solutions, over the r.m.s. of the exact one."""
    return np.linalg.norm(approximate - exact, axis=-1) / np.linalg.norm(exact, axis=-1)


def _judge_perturbation(findings: Findings, numbers: Numbers, solutions: dict[str, Array]) -> None:
    """Its error, and the band of r in which it fails with c, xi and eps as they are.

    The band is the one about this r if it fails here, and otherwise the one about resonance.
    """
    error = float(_error(solutions["perturbation"], solutions["nonlinear"]))
    r = np.union1d(np.geomspace(0.2, 5, 160), [1, numbers.r])
    sweep = numbers._replace(r=r, n=numbers.n * numbers.r / r)
    fails = not error <= MOST_PERTURBATION_ERROR
    failing = np.zeros(r.size, bool)
    if numbers.eps > 1e-9:  # without drag it is exact, and an undamped resonance has no solution
        failing = ~(_error(perturbation(sweep), nonlinear(sweep)) <= MOST_PERTURBATION_ERROR)
    lo, hi = _band(r, failing, numbers.r if fails else 1.0)
    findings.add(perturbation_error=error, perturbation_fails_from=lo, perturbation_fails_to=hi)
    if fails:
        size = f"{error:.0%} off the full one" if np.isfinite(error) else "unbounded"
        findings.flag(
            "perturbation_fails",
            f"The first-order solution is {size} (limit {MOST_PERTURBATION_ERROR:.0%}); it fails "
            f"between frequency ratios of {lo:.2f} and {hi:.2f}. Use the _nonlinear results.",
        )


def _band(r: Array, failing: Array, within: float) -> tuple[float, float]:
    """The ends of the unbroken run of failures that holds `within`."""
    runs, at = np.cumsum(~failing), np.searchsorted(r, within)
    band = r[failing & (runs == runs[at])]
    return (float(band[0]), float(band[-1])) if failing[at] else (nan, nan)


def flag_surroundings(
    findings: Findings, eta: Array, centre: Array, diameter: float, depth: float, wavelength: float
) -> None:
    """Add the least gaps over a cycle of the surface and the centre, and flag what is too near."""
    above = float((eta - centre).min()) - diameter / 2
    below = float(centre.min()) + depth - diameter / 2
    findings.add(surface_gap=above, bed_gap=below)
    for name, gap, advice in (("surface", above, "deeper"), ("bed", below, "higher")):
        if gap < LEAST_GAP * diameter:
            how = f"comes within {gap / diameter:.2f} diameters of" if gap > 0 else "reaches"
            findings.flag(
                f"near_{name}",
                f"The sphere {how} the {name} (limit {LEAST_GAP} diameters), which changes its "
                f"added mass and drag. Mount it {advice}, or use lower waves.",
            )
    if (ratio := diameter / wavelength) > MOST_D_OVER_L:
        findings.flag(
            "diffraction",
            f"The diameter is {ratio:.2f} of the wavelength (limit {MOST_D_OVER_L}), so the sphere "
            "disturbs the wave and Morison's form does not hold. Use longer waves.",
        )


MODEL = Model(
    SphereInputs,
    predict,
    source="Kono and Iwai, 球形物体の波による鉛直方向の流体力 (vertical wave force on a sphere)",
    valid="linear waves, and a sphere that is small beside them and clear of surface and bed",
)
