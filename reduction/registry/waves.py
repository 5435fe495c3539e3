"""Quantities of waves."""

from reduction.registry.entry import Quantity

QUANTITIES = {
    "crest": Quantity(r"\eta_c", "m", "height of the crest above the mean level"),
    "trough": Quantity(r"\eta_t", "m", "level of the trough"),
    "celerity": Quantity("C", "m/s", "celerity"),
    "u_crest": Quantity("u_c", "m/s", "horizontal velocity at the crest"),
    "u_bed": Quantity("u_b", "m/s", "horizontal velocity at the bed under the crest"),
    "asymmetry": Quantity(r"A_\mathrm{fb}", "1", "front-to-back asymmetry of the crest"),
    "ursell": Quantity(r"\mathrm{Ur}", "1", "Ursell number"),
    "steepness": Quantity("H/L", "1", "steepness"),
    "breaking_ratio": Quantity(r"H/H_\mathrm{lim}", "1", "height over the highest steady wave's"),
    "return_current": Quantity("U_r", "m/s", "mean velocity below the troughs"),
    "stream_order": Quantity("N", "1", "terms in the stream function"),
    "stream_residual": Quantity(r"\epsilon/H", "1", "r.m.s. error of the surface conditions"),
    "incident_amplitude": Quantity("a_i", "m", "amplitude of the incident wave"),
    "reflected_amplitude": Quantity("a_r", "m", "amplitude of the reflected wave"),
    "reflection": Quantity("K_r", "1", "reflection coefficient"),
    "reflection_residual": Quantity(r"\epsilon/a_i", "1", "misfit of two waves to the gauges"),
    "position": Quantity("x", "m", "position along the flume"),
    "wave_count": Quantity(r"n_\mathrm{w}", "1", "waves between zero crossings"),
    "height_mean": Quantity(r"\bar H", "m", "mean zero-crossing height"),
    "height_rms": Quantity(r"H_\mathrm{rms}", "m", "r.m.s. zero-crossing height"),
    "height_significant": Quantity("H_{1/3}", "m", "mean height of the highest third"),
    "height_max": Quantity(r"H_\mathrm{max}", "m", "largest zero-crossing height"),
    "Hm0": Quantity("H_{m0}", "m", "four standard deviations of the surface"),
    "period_mean": Quantity("T_z", "s", "mean zero-crossing period"),
}
