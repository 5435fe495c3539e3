"""Added mass and drag of oscillating plates."""

from fitting.law import Constant, Law

SOURCE = (
    "Takagi, 振動する有孔平板に働く流体力について (fluid forces on oscillating perforated plates)"
)
_KC = (0.3, 1.6)

LAWS = [
    Law(
        "slit-plate",
        "Ca = c0 + c_slit*s_over_B + c_edge*e_over_B + c_kc*KC**n",
        {
            "c0": Constant(0.78),
            "c_slit": Constant(-2.5),
            "c_edge": Constant(3.0),
            "c_kc": Constant(0.37),
            "n": Constant(2 / 3, fixed=True),
        },
        SOURCE,
        kind="forced",
        ranges={"KC": _KC, "s_over_B": (0, 0.2), "e_over_B": (0, 0.04)},
        defaults={"s_over_B": 0, "e_over_B": 0},
        untested={"s_over_B > 0 and e_over_B > 0": "a slit and an edge together"},
    ),
    Law(
        "perforated-plate",
        "Ca = c0 + c_kc*KC**n + c_open*open_area_pct",
        {
            "c0": Constant(0.579),
            "c_kc": Constant(0.37),
            "c_open": Constant(-0.026),
            "n": Constant(2 / 3, fixed=True),
        },
        SOURCE,
        kind="forced",
        ranges={"KC": _KC, "open_area_pct": (0, 15.2)},
    ),
    Law(
        "plate-drag",
        "Cd = A*KC**n",
        {"A": Constant(start=8), "n": Constant(-1 / 3)},
        f"Graham's low-KC theory, as quoted by {SOURCE}",
        kind="forced",
        ranges={"KC": _KC},
        residuals="log",
    ),
]
