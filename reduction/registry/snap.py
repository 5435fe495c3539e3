"""Quantities of snap tension."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "events": Quantity("n", "1", "events found"),
    "T_max": Quantity(r"T_\mathrm{max}", "N", "peak tension"),
    "T_steady": Quantity(r"T_\mathrm{steady}", "N", "steady tension"),
    "T_impact": Quantity(r"T_\mathrm{impact}", "N", "peak less steady tension"),
    "T_no_drag": Quantity("T_0", "N", "peak tension without drag"),
    "T_highest": Quantity(r"T_\mathrm{top}", "N", "highest of the peaks"),
    "T_significant": Quantity("T_{1/3}", "N", "mean of the highest third of the peaks"),
    "T_std": Quantity(r"\sigma_T", "N", "standard deviation of the peaks"),
    "snap_interval": Quantity(r"\Delta t_\mathrm{s}", "s", "median time between snaps"),
    "slack_reading": Quantity(r"T_\mathrm{slack}", "N", "reading of the slack line, taken off"),
    "flow_speed": Quantity("U", "m/s", "speed of the flow"),
    "apparent_stiffness": Quantity("T'(0)/U", "N/m", "stiffness from the tension's first slope"),
    "plate_size": Quantity(r"\sqrt{A}", "m", "square root of the plate's area"),
    "moving_mass": Quantity("m + M", "kg", "the body's own and its added mass"),
    "added_mass_ratio": Quantity("M/M_0", "1", "added mass over Meyerhoff's"),
    "added_mass_inf": Quantity(r"M_\infty", "kg", "final value of a growing added mass"),
    "growth_time": Quantity(r"\tau", "s", "time constant of a growing added mass"),
    "line_damping": Quantity(r"\zeta_l", "1", "the line's damping over the critical"),
    "preferred_model": Quantity(r"\mathrm{model}", "1", "the model that the data prefer"),
    "peak_error": Quantity(r"\delta T_\mathrm{max}", "1", "relative error in the peak"),
    "rise_error": Quantity(r"\delta t_\mathrm{r}", "1", "relative error in the rise time"),
    "misfit": Quantity(r"\epsilon", "1", "root-mean-square residual over the peak"),
    "line_wave_ratio": Quantity(
        "pl/c", "1", "elastic waves' transit time, in radians of the pulse"
    ),
    "line_wave_factor": Quantity("f/F_0", "1", "peak at the fixed end over that at the body"),
}
