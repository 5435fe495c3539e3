"""Quantities of forced oscillation."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "Ca_ls": Quantity(r"C_{a,\mathrm{ls}}", "1", "added-mass coefficient by least squares"),
    "Cd_ls": Quantity(r"C_{d,\mathrm{ls}}", "1", "drag coefficient by least squares"),
    "F2_ratio": Quantity("|F_2/F_1|", "1", "second harmonic over first"),
    "F3_ratio": Quantity("|F_3/F_1|", "1", "third harmonic over first"),
    "tare_mass": Quantity("m", "kg", "moving mass from the recording in air"),
    "Cd_delay_sensitivity": Quantity(r"\delta C_d/C_d", "1", "change in Cd for 1 ms of delay"),
    "s_over_B": Quantity("s/B", "1", "slit ratio"),
    "e_over_B": Quantity("e/B", "1", "edge ratio"),
    "s_over_leaf": Quantity("s/b", "1", "slit over the width of one leaf"),
    "open_area_pct": Quantity(r"\alpha", "%", "open area"),
    "holes_per_row": Quantity("N", "1", "holes in a row"),
    "d_over_l": Quantity("d/l", "1", "hole diameter over clear gap"),
    "Ca_leaf": Quantity("C_a'", "1", "added-mass coefficient of one leaf"),
    "Cd_leaf": Quantity("C_d'", "1", "drag coefficient of one leaf"),
}
