"""Drag of a sphere in waves."""

from fitting.law import Constant, Law

LAWS = [
    Law(
        "sphere-drag",
        "Cd = A*PP**n",
        {"A": Constant(start=1), "n": Constant(start=-0.5)},
        "Kono and Iwai, 球形物体の波による鉛直方向の流体力 (vertical wave force on a sphere), "
        "who plot Cd against PP but give no formula",
        kind="sphere",
        residuals="log",
    ),
]
