"""A wave's Fourier terms as traces of a result, from which its kinematics can be had again."""

import json
from math import pi

import numpy as np
import xarray as xr

from reduction.arrays import Array
from reduction.errors import SettingsError
from reduction.findings import Findings
from reduction.physics.linear import linear_wave
from reduction.physics.wave import StreamWave, Wave


def add_terms(findings: Findings, wave: Wave, origin: float = 0.0) -> None:
    """Store the terms as [harmonic, real or imaginary]. The wave's t = 0 falls at `origin`."""

    def add(name: str, terms: Array, unit: str) -> None:
        terms = terms * np.exp(-2j * pi * origin / wave.period * np.arange(1, terms.size + 1))
        parts = np.column_stack([terms.real, terms.imag])
        findings.add_trace(f"{name}_terms", (f"{name}_term", "part"), parts, unit)

    add("surface", wave.harmonics, "m")
    if isinstance(wave, StreamWave):
        add("flow", wave.flow, "m/s")


def stored_wave(result: xr.Dataset) -> Wave:
    """The wave whose terms are in a result."""
    if not isinstance(result, xr.Dataset) or "surface_terms" not in result:
        raise SettingsError(
            "this holds no wave; give the result of predict('wave', ...), or one of "
            "reduce('waves', ...) without the flag no_kinematics"
        )
    settings = json.loads(result.attrs["settings"])
    period = float(result["period"]) if "period" in result else settings["period"]
    harmonics = result["surface_terms"].values @ [1, 1j]
    if "flow_terms" not in result:
        return linear_wave(harmonics, period, settings["depth"], settings["g"])
    return StreamWave(
        period,
        settings["depth"],
        wavelength=float(result["wavelength"]),
        harmonics=harmonics,
        flow=result["flow_terms"].values @ [1, 1j],
        current=float(result.get("return_current", 0.0)),
        residual=float(result["stream_residual"]),
    )
