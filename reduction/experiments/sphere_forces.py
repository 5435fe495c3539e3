"""What the sphere's two optional load cells add."""

from functools import partial
from math import pi

import numpy as np

from reduction.arrays import Array
from reduction.experiments.sphere_balance import Balance
from reduction.findings import Findings
from reduction.physics import morison
from reduction.physics.profile import sampled
from reduction.signals.harmonics import HarmonicFit
from reduction.uncertainty import Estimate

MOST_MOUNT_MISMATCH = 0.05
MOST_HORIZONTAL_DOUBT = 0.25
_POINTS = 2048

_mean = partial(Estimate.from_repeats, serial=True)


def add_mount(
    findings: Findings, force: HarmonicFit, balance: Balance, Cd: Estimate, Cd_force: Estimate
) -> None:
    """The stiffness and the damping that the vertical force shows, beside those stated.

    The damper's force is small beside the spring's, so it is judged by what it does to Cd.
    """
    sphere, omega = balance.sphere, balance.omega
    stated = sphere.stiffness + 1j * omega * sphere.damping
    with np.errstate(invalid="ignore"):
        mount = force.by_cycle[:, 0] / balance.z
    K, c = _mean(mount.real), _mean(mount.imag / omega)
    findings.add(stiffness_measured=K, damping_measured=c)
    mismatch = abs(complex(K.value, omega * c.value) / stated - 1)
    noise = np.nan_to_num(np.hypot(Cd.u, Cd_force.u))
    if mismatch > MOST_MOUNT_MISMATCH + 2 * np.nan_to_num(K.u) / abs(stated):
        effect = f"{mismatch:.0%} off those stated"
    elif abs(Cd_force.value - Cd.value) > MOST_MOUNT_MISMATCH * abs(Cd.value) + 3 * noise:
        effect = f"which puts Cd_force {abs(Cd_force.value / Cd.value - 1):.0%} from Cd"
    else:
        return
    findings.flag(
        "mount_mismatch",
        f"The vertical force gives a stiffness of {K.value:.4g} N/m and a damping of {c.value:.3g} "
        f"N s/m, {effect} (limit {MOST_MOUNT_MISMATCH:.0%}). Check stiffness=, damping=, the "
        "force's sign and delay, and that it is the force on spring and damper together.",
    )


def add_horizontal(
    findings: Findings, force: HarmonicFit, gauge: HarmonicFit, u: Array, balance: Balance
) -> None:
    """Cd where the water's acceleration is zero, and Ca where its velocity is (Kono and Iwai).

    Each is the difference between its two instants in a cycle, which takes off the cell's offset.
    u|u| is cut to the harmonics that the force was fitted with, so that both lose the same peak.
    """
    sphere, order = balance.sphere, np.arange(1, u.size + 1)
    velocity = sampled(u, _POINTS)
    top, bottom = velocity.argmax(), velocity.argmin()
    from_top = np.roll(velocity, -top)
    falls, rises = top + np.argmax(from_top < 0), top - np.argmax(from_top[::-1] < 0) - 1
    at = np.exp(2j * pi / _POINTS * np.outer(order, [top, bottom, falls - 0.5, rises + 0.5]))
    across = np.column_stack([at[:, 0] - at[:, 1], at[:, 2] - at[:, 3]])
    # The instants are on a grid, so each keeps a trace of the other term; both are solved for.
    size = abs(gauge.by_cycle[:, :1] / gauge.harmonics[0])
    in_step = force.by_cycle * np.exp(-1j * order * gauge.phase_scatter(1)[:, None])
    inertia = (1j * order * balance.omega * sphere.displaced * u @ across).real
    drag = (sphere.drag * morison.signed_square(u) @ across).real
    Cm, Cd = morison.coefficients((in_step @ across).real, inertia * size, drag * size**2)
    Cd_x = _mean(Cd)
    findings.add(
        KC=gauge.amplitude(1).scaled(
            2 * pi * abs(u[0] / gauge.harmonics[0]) / (balance.omega * sphere.diameter)
        ),
        Ca_horizontal=_mean(Cm - 1),
        Cd_horizontal=Cd_x,
    )
    delay = 1e-3 * balance.omega * abs(np.nanmean(Cm) * inertia[1] / drag[0])
    doubt = np.nanmax([delay, Cd_x.interval[1] - Cd_x.value])
    if doubt > MOST_HORIZONTAL_DOUBT * Cd_x.value:
        findings.flag(
            "weak_horizontal_drag",
            f"Cd_horizontal is {Cd_x.value:.3g}, and its scatter or 1 ms of delay moves it by "
            f"{doubt:.2g} (limit {MOST_HORIZONTAL_DOUBT:.0%} of a positive value). Check the "
            "force's sign, its delay and offset=.",
        )
