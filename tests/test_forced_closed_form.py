"""`forced` on forces written out from Morison's equation, and Takagi's tabulated geometry."""

from math import pi

import numpy as np
import pandas as pd
import pytest
from helpers import codes

import tanklab
from reduction.physics import morison, water

PLATE = {"force": "F", "displacement": "z", "breadth": 0.5, "mass": 8}
PLATE_MASS = pi / 4 * 1000 * 0.5**3
OMEGA = 2 * pi / 1.737


def record(added=1.1 * PLATE_MASS, drag=500 * 7 * 0.25, *, stiffness=0, lag=0, third=0):
    """F = -(8 + added) z'' - drag z'|z'| - stiffness z, for z of amplitude 0.05."""
    t = np.arange(0, 25, 0.005)

    def motion(t):
        x = OMEGA * t
        z = np.sin(x) + third * np.sin(3 * x + 1)
        v = OMEGA * (np.cos(x) + 3 * third * np.cos(3 * x + 1))
        return 0.05 * np.array([z, v, -(OMEGA**2) * (np.sin(x) + 9 * third * np.sin(3 * x + 1))])

    z, v, a = motion(t - lag)
    force = -(8 + added) * a - drag * v * abs(v) - stiffness * z
    z, _, a = motion(t)
    return pd.DataFrame({"time [s]": t, "z [mm]": 1e3 * z, "a [g]": a / 9.80665, "F [N]": force})


def reduce(frame, **settings):
    return tanklab.reduce("forced", frame, **PLATE | settings)


def values(result, *names):
    return [float(result[name]) for name in names]


def test_a_sine_gives_the_papers_formulas():
    result, speed = reduce(record()), 0.05 * OMEGA
    drag = 875 * speed**2 * 8 / (3 * pi)
    expected = {
        **{"Ca": 1.1, "Cd": 7, "Ca_ls": 1.1, "Cd_ls": 7, "amplitude": 0.05, "period": 1.737},
        **{"KC": 0.2 * pi, "Re": speed * 0.5e6, "added_mass": 1.1 * PLATE_MASS},
        **{"damping": drag / speed, "F3": drag / 5, "F5": drag / 35, "morison_r2": 1},
        "F1": np.hypot(drag, 1.1 * PLATE_MASS * OMEGA * speed),
    }
    assert values(result, *expected) == pytest.approx(list(expected.values()), rel=1e-3)
    assert float(result.F2_ratio) == pytest.approx(0, abs=1e-5)
    assert result.cycle_Cd.values == pytest.approx(7, rel=1e-4)
    assert codes(result) == set()


@pytest.mark.parametrize("motion", [{}, {"displacement": None, "acceleration": "a"}])
def test_harmonics_in_the_motion_bias_nothing(motion):
    result = reduce(record(third=0.04), **motion)
    assert values(result, "Ca", "Cd", "Ca_ls", "Cd_ls") == pytest.approx([1.1, 7] * 2, rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "mass", "area", "length"),
    [
        ({"length": 1.2}, pi / 4 * 1000 * 0.5 * 0.6, 0.6, 0.5),
        ({"shape": "disc", "diameter": 0.3}, 9, pi * 0.0225, 0.3),
        ({"shape": "sphere", "diameter": 0.3}, 4.5 * pi, pi * 0.0225, 0.3),
        ({"shape": "cylinder", "diameter": 0.2, "length": 2}, 20 * pi, 0.4, 0.2),
        (
            {"shape": "custom", "reference_mass": 3, "reference_area": 2, "reference_length": 4},
            3,
            2,
            4,
        ),
    ],
)
def test_shapes(shape, mass, area, length):
    result = reduce(record(0.9 * mass, 500 * 1.5 * area, stiffness=700), stiffness=700, **shape)
    assert values(result, "Ca", "Cd", "KC") == pytest.approx(
        [0.9, 1.5, 0.1 * pi / length], rel=1e-4
    )


@pytest.mark.parametrize(
    ("count", "diameter", "alpha", "ratio"),
    [(3, 42.6, 5.13, 0.458), (4, 44.4, 9.91, 0.689), (5, 44, 15.21, 0.943)],
)
def test_holes(count, diameter, alpha, ratio):
    result = reduce(record(), holes_per_row=count, hole_diameter=f"{diameter}mm")
    assert float(result.open_area_pct) == pytest.approx(alpha, abs=0.005)
    assert float(result.d_over_l) == pytest.approx(ratio, abs=0.0005)


@pytest.mark.parametrize(("slit", "ratio"), [(10, 0.041), (25, 0.105), (50, 0.222), (100, 0.5)])
def test_slits(slit, ratio):
    result, solid = reduce(record(), slit=f"{slit}mm"), 1 - slit / 500
    assert float(result.s_over_leaf) == pytest.approx(ratio, abs=0.0005)
    assert values(result, "Ca_leaf", "Cd_leaf") == pytest.approx([2.2 / solid**2, 7 / solid], 1e-4)


def test_the_series_of_drag():
    series = morison.signed_square(np.array([1, 0, 0, 0, 0]))
    assert series == pytest.approx([8 / 3 / pi, 0, 8 / 15 / pi, 0, -8 / 105 / pi], abs=1e-8)


def test_a_tare_yields_the_mass(tmp_path):
    record(0, 0).to_csv(tare := tmp_path / "air.csv", index=False)
    result = reduce(record(), mass=None, tare=tare, force_gain_u=0.01)
    assert values(result, "tare_mass", "Ca", "Ca_u") == pytest.approx([8, 1.1, 0.011], rel=1e-3)
    assert codes(reduce(record(), mass=9, tare=tare)) == {"tare_mismatch"}
    record(0, 0, lag=0.02).to_csv(tare, index=False)
    assert codes(reduce(record(), mass=None, tare=tare)) == {"tare_phase"}


def test_the_budget_lists_the_derivatives(cli, tmp_path):
    record().to_csv(path := tmp_path / "run.csv", index=False)
    stated = ["mass_u=0.1", "breadth_u=1mm", "force_gain_u=0.005", "displacement_gain_u=0.002"]
    keys = [f"{key}={value}" for key, value in PLATE.items()]
    found = cli("reduce", "forced", path, *keys, *stated, "rho_u=2", "--json").json
    total = 1.1 + 8 / PLATE_MASS
    for_Ca = {"mass": 0.1 / PLATE_MASS, "breadth": 1.1 * 0.006, "rho": 1.1 * 0.002}
    for_Ca |= {"force_gain": 0.005 * total, "displacement_gain": 0.002 * total}
    assert {source: found[f"Ca_u_{source}"] for source in for_Ca} == pytest.approx(for_Ca, rel=1e-3)
    assert found["Ca_u"] == pytest.approx(np.linalg.norm(list(for_Ca.values())), rel=1e-3)
    assert found["Cd_u"] == pytest.approx(7 * np.linalg.norm([4e-3, 2e-3, 5e-3, 4e-3]), rel=1e-3)
    assert found["Cd_hi"] - found["Cd"] == pytest.approx(1.96 * found["Cd_u"], rel=1e-3)


def test_the_delay_flag_predicts_what_a_delay_does():
    weak = {"drag": 500 * 0.2 * 0.25}
    prompt, late = reduce(record(**weak)), reduce(record(**weak, lag=1e-3))
    assert codes(prompt) == {"delay_sensitive"}
    moved = abs(float(late.Cd / prompt.Cd) - 1)
    assert moved == pytest.approx(float(prompt.Cd_delay_sensitivity), rel=0.01)
    assert float(reduce(record(**weak, lag=1e-3), force_delay="1ms").Cd) == pytest.approx(0.2, 1e-3)


def test_flags():
    frame = record()
    t, force = frame["time [s]"], frame["F [N]"]
    assert codes(reduce(frame, force_gain=-1)) == {"negative_drag"}
    assert codes(reduce(frame, mass=800)) == {"negative_added_mass"}
    assert codes(reduce(frame[t < 7])) == {"few_cycles"}
    assert "clipping" in codes(reduce(frame.assign(**{"F [N]": force.clip(-70, 70)})))
    second = force + 50 * np.sin(2 * OMEGA * t)
    assert codes(reduce(frame.assign(**{"F [N]": second}))) == {"poor_morison_fit"}
    assert "unsteady_force" in codes(
        reduce(frame.assign(**{"F [N]": force * (1 + 0.2 * (t > 15))}))
    )


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"force": "G"}, "'G'"),
        ({"bredth": "1"}, "did you mean 'breadth'"),
        ({"breadth": "-0.5"}, "breadth=-0.5"),
        ({"breadth": "2kg"}, "'kg'"),
        ({"breadth": "nan"}, "not a number"),
        ({"force": "z"}, "'mm'"),
        ({"mass_u": "-1"}, "negative"),
        ({"slit": "0.6"}, "wider"),
        ({"shape": "disc"}, "diameter="),
        ({"start": "900"}, "start="),
        ({"period": "100"}, "period=100"),
        ({"force_gain": "0"}, "zero"),
    ],
)
def test_bad_settings_get_one_line_and_write_nothing(cli, tmp_path, change, says):
    record().to_csv(path := tmp_path / "run.csv", index=False)
    keys = [f"{key}={value}" for key, value in (PLATE | change).items()]
    assert says in cli("reduce", "forced", path, *keys, "-o", tmp_path / "out").error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "spoil",
    [
        None,
        lambda frame: frame[:0],
        lambda frame: frame.assign(**{"F [N]": 3.0}),
        lambda frame: frame.assign(**{"z [mm]": np.nan}),
        lambda frame: pd.concat([frame, frame]),
    ],
)
def test_bad_records_get_one_line(cli, tmp_path, spoil):
    path = tmp_path / "run.csv"
    if spoil:
        spoil(record()).to_csv(path, index=False)
    assert "run.csv" in cli("reduce", "forced", path, *(f"{k}={v}" for k, v in PLATE.items())).error


@pytest.mark.parametrize(
    ("temperature", "fresh", "viscosity", "sea"),
    [
        (10, 999.7025, 1.3063, 1027.000),
        (15, 999.1026, 1.1386, 1026.021),
        (20, 998.2072, 1.0034, 1024.810),
        (25, 997.0476, 0.8927, 1023.387),
        (30, 995.6495, 0.8007, 1021.769),
    ],
)
def test_water_follows_the_ittc_tables(temperature, fresh, viscosity, sea):
    assert water.density(temperature) == pytest.approx(fresh, abs=0.002)
    assert water.kinematic_viscosity(temperature) == pytest.approx(viscosity * 1e-6, rel=2e-4)
    assert water.density(temperature, 35) == pytest.approx(sea, abs=0.06)


def test_temperature_sets_the_water():
    result = reduce(record(), temperature=15, salinity=35)
    assert values(result, "Cd", "Re") == pytest.approx([7 / 1.026, 0.025 * OMEGA / 1.1892e-6], 2e-4)


def test_a_note_tells_when_a_harmonic_of_the_force_is_the_motions():
    assert "harmonic 3 gives" in reduce(record(third=0.02)).attrs["notes"]
    assert "harmonic" not in reduce(record()).attrs["notes"]
