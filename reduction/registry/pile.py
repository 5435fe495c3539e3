"""Quantities of the wave force on a cylinder."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "D_over_L": Quantity("D/L", "1", "diameter over wavelength"),
    "level": Quantity("z", "m", "level above the mean surface"),
    "line_force": Quantity("f", "N/m", "force per height"),
    "velocity_ratio": Quantity(r"u_\mathrm{m}/u", "1", "meter's first harmonic over the theory's"),
    "velocity_lag": Quantity(r"t_\mathrm{m}", "s", "time by which the meter lags the theory"),
    "breakers": Quantity(r"n_\mathrm{b}", "1", "waves with an impact"),
    "impact_peak": Quantity(r"F_\mathrm{I}", "N", "peak of the impact alone"),
    "morison_peak": Quantity(r"F_\mathrm{M}", "N", "peak of Morison's force alone"),
    "moment_max": Quantity(r"M_\mathrm{max}", "N m", "peak overturning moment about the bed"),
    "Cs": Quantity("C_s", "1", "slamming coefficient"),
    "curling_factor": Quantity(r"\lambda", "1", "curling factor"),
    "cutoff": Quantity("f_c", "Hz", "highest frequency kept"),
    "force_max_profile": Quantity(r"F_\mathrm{p}", "N", "peak force from the measured profile"),
    "force_max_design": Quantity(r"F_\mathrm{d}", "N", "peak force from the design profile"),
}
