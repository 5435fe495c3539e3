"""Quantities of a free decay."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "omega0": Quantity(r"\omega_0", "rad/s", "undamped natural frequency"),
    "damping_ratio": Quantity(r"\zeta", "1", "linear damping over the critical"),
    "damping_linear": Quantity("B_1", None, "linear damping"),
    "damping_quadratic": Quantity("B_2", None, "quadratic damping"),
    "damping_correlation": Quantity("r_{12}", "1", "correlation of those two"),
    "damping_eq": Quantity(r"B_\mathrm{eq}", None, "equivalent linear damping"),
    "damping_ratio_eq": Quantity(r"\zeta_\mathrm{eq}", "1", "equivalent damping over the critical"),
    "damping_eq_decrement": Quantity(r"B_\mathrm{eq,peaks}", None, "damping_eq from the peaks"),
    "period_decrement": Quantity(r"T_\mathrm{peaks}", "s", "mean period from the peaks"),
    "at_amplitude": Quantity(r"a_\mathrm{eq}", None, "amplitude of the equivalent damping"),
    "restoring_cubic": Quantity("k_3", None, "cubic restoring over the linear"),
    "equilibrium": Quantity(r"x_\mathrm{e}", None, "level that the motion settles to"),
    "inertia": Quantity("I", None, "inertia, that of the water included"),
    "added_inertia": Quantity("I_a", "kg m^2", "added moment of inertia"),
    "releases": Quantity(r"n_\mathrm{r}", "1", "releases reduced"),
    "decay_misfit": Quantity(r"\epsilon", "1", "rms residual over the rms motion"),
}
