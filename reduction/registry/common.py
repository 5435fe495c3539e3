"""Quantities that several kinds of test share."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "period": Quantity("T", "s", "period"),
    "frequency": Quantity("f", "Hz", "frequency"),
    "time": Quantity("t", "s", "time"),
    "onset": Quantity("t_0", "s", "time of onset"),
    "t_peak": Quantity(r"t_\mathrm{p}", "s", "time of the peak"),
    "rise_time": Quantity(r"t_\mathrm{r}", "s", "rise time"),
    "duration": Quantity(r"\Delta t", "s", "impact duration"),
    "impulse": Quantity("I", None, "impulse"),
    "ringing_frequency": Quantity(r"f_\mathrm{r}", "Hz", "frequency of ringing"),
    "response_factor": Quantity(r"X_\mathrm{max}", "1", "response factor of the structure"),
    "force_max": Quantity(r"F_\mathrm{max}", "N", "peak force"),
    "window_start": Quantity("t_1", "s", "start of the window used"),
    "window_end": Quantity("t_2", "s", "end of the window used"),
    "cycles": Quantity("n", "1", "whole cycles used"),
    "spikes": Quantity(r"n_\mathrm{s}", "1", "spikes rejected"),
    "amplitude": Quantity("a", None, "amplitude of the motion"),
    "mean": Quantity("A_0", None, "mean"),
    "drift": Quantity(r"\dot A_0", None, "drift of the mean"),
    "Ca": Quantity("C_a", "1", "added-mass coefficient"),
    "Cd": Quantity("C_d", "1", "drag coefficient"),
    "Cm": Quantity("C_m", "1", "inertia coefficient"),
    "KC": Quantity(r"\mathrm{KC}", "1", "Keulegan-Carpenter number"),
    "Re": Quantity(r"\mathrm{Re}", "1", "Reynolds number"),
    "added_mass": Quantity("m_a", "kg", "added mass"),
    "damping": Quantity("b", "N s/m", "linear damping"),
    "morison_r2": Quantity("R^2", "1", "share of the force that Morison's form explains"),
    "mass": Quantity("m", "kg", "mass"),
    "stiffness": Quantity("k", "N/m", "stiffness"),
    "breadth": Quantity("B", "m", "breadth"),
    "diameter": Quantity("D", "m", "diameter"),
    "width": Quantity("a", "m", "width"),
    "height": Quantity("H", "m", "height"),
    "depth": Quantity("h", "m", "water depth"),
    "wavelength": Quantity("L", "m", "wavelength"),
    "rho": Quantity(r"\rho", "kg/m^3", "density of the water"),
}


def harmonic_quantities(order: int) -> dict[str, Quantity]:
    """The entries of one harmonic."""
    return {
        f"A{order}": Quantity(f"A_{{{order}}}", None, f"amplitude of harmonic {order}"),
        f"phase{order}": Quantity(rf"\phi_{{{order}}}", "rad", f"phase of harmonic {order}"),
        f"F{order}": Quantity(f"F_{{{order}}}", "N", f"harmonic {order} of the fluid force"),
    }


MOST_HARMONICS = 30
for _order in range(1, MOST_HARMONICS + 1):
    QUANTITIES |= harmonic_quantities(_order)
