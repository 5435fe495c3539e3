"""Quantities of a drop test."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "p_max": Quantity(r"p_\mathrm{max}", "Pa", "peak pressure"),
    "acceleration_max": Quantity(r"a_\mathrm{max}", "m/s^2", "peak acceleration, from free fall"),
    "p_at_peak": Quantity(r"p(t_\mathrm{p})", "Pa", "pressure at the time of the peak"),
    "half_width": Quantity(r"t_{1/2}", "s", "width of the pulse at half its height"),
    "duration_measured": Quantity(r"I/\mathrm{peak}", "s", "measured impulse over the peak"),
    "later_peak_ratio": Quantity(r"r_\mathrm{later}", "1", "largest later value over the peak"),
    "mass_per_length": Quantity("M", "kg/m", "falling mass per length"),
    "impact_velocity": Quantity("V_0", "m/s", "velocity at impact"),
    "velocity_after": Quantity("V_1", "m/s", "velocity after the impact, by momentum"),
    "fall_time": Quantity(r"t_\mathrm{f}", "s", "time from release to impact"),
    "Mw": Quantity("M_w", "kg/m", "added mass per length"),
    "Km": Quantity("K_m", "1", "mass factor"),
    "momentum": Quantity("M_w K_m V_0", "N s/m", "momentum lost at impact, by theory"),
    "momentum_ratio": Quantity(r"I/M_w K_m V_0", "1", "measured impulse over the momentum lost"),
    "p_max_predicted": Quantity(r"p_\mathrm{max,law}", "Pa", "peak pressure by the published law"),
    "duration_predicted": Quantity(r"\Delta t_\mathrm{law}", "s", "duration by the published law"),
    "p_max_infinite_mass": Quantity(r"p_\mathrm{max}/K_m", "Pa", "peak pressure for infinite mass"),
    "p_acoustic": Quantity(r"\rho c V_0", "Pa", "acoustic limit of the pressure"),
}
