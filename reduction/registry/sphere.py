"""Quantities of a spring-mounted sphere in waves."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "PP": Quantity(r"\mathrm{PP}", "1", "period parameter"),
    "Cd_PP": Quantity(r"C_d\,\mathrm{PP}", "1", "drag coefficient times period parameter"),
    "submergence": Quantity("s", "m", "depth of the centre below still water"),
    "frequency_ratio": Quantity(r"\omega/\omega_0", "1", "wave frequency over natural frequency"),
    "natural_period": Quantity("T_0", "s", "natural period in water"),
    "damping_number": Quantity("n", "1", "structural damping, c / (2 (M + m) omega)"),
    "xi": Quantity(r"\xi", "1", "added mass over all the inertia"),
    "eps": Quantity(r"\varepsilon", "1", "drag parameter"),
    "Y": Quantity("Y", "1", "dimensionless amplitude of the response"),
    "force_ratio": Quantity("P/P_0", "1", "fluid force over the inertia force on a fixed sphere"),
    "inertia_force": Quantity("P_0", "N", "inertia force on the sphere held fixed"),
    "inertia_drag_ratio": Quantity("F_I/F_D", "1", "inertia over drag on a fixed sphere"),
    "relative_velocity": Quantity(r"|w-\dot z|/|w|", "1", "relative velocity over the water's"),
    "static_stretch": Quantity("S", "m", "stretch of the spring by buoyancy less weight"),
    "surface_gap": Quantity("g_s", "m", "least gap between the sphere and the surface"),
    "bed_gap": Quantity("g_b", "m", "least gap between the sphere and the bed"),
    "Ca_horizontal": Quantity("C_{a,x}", "1", "added-mass coefficient at zero horizontal velocity"),
    "Cd_horizontal": Quantity("C_{d,x}", "1", "drag coefficient at zero horizontal acceleration"),
    "Ca_force": Quantity("C_{a,F}", "1", "added-mass coefficient from the vertical force"),
    "Cd_force": Quantity("C_{d,F}", "1", "drag coefficient from the vertical force"),
    "stiffness_measured": Quantity("K_F", "N/m", "stiffness from the vertical force"),
    "damping_measured": Quantity("c_F", "N s/m", "structural damping from the vertical force"),
    "perturbation_error": Quantity(r"\delta Y/Y", "1", "r.m.s. error of the first-order solution"),
    "perturbation_fails_from": Quantity("r_1", "1", "lowest frequency ratio at which it fails"),
    "perturbation_fails_to": Quantity("r_2", "1", "highest frequency ratio at which it fails"),
}

for _name in ("linear", "perturbation", "nonlinear"):
    _mark = rf"\mathrm{{{_name[:3]}}}"
    QUANTITIES |= {
        f"Y_{_name}": Quantity(f"Y_{_mark}", "1", f"dimensionless amplitude, {_name}"),
        f"amplitude_{_name}": Quantity(f"a_{_mark}", "m", f"amplitude, {_name}"),
        f"phase_{_name}": Quantity(rf"\phi_{_mark}", "rad", f"lead over the wave, {_name}"),
        f"force_ratio_{_name}": Quantity(f"(P/P_0)_{_mark}", "1", f"fluid force, {_name}"),
    }
    if _name != "linear":
        QUANTITIES[f"Y3_{_name}"] = Quantity(f"Y_{{3,{_mark}}}", "1", f"third harmonic, {_name}")
