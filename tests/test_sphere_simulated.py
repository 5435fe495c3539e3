"""`sphere` on rigs that are integrated in time, whose coefficients are known."""

from dataclasses import asdict, replace
from math import pi

import numpy as np
import pandas as pd
import pytest
from helpers import codes, covers
from scipy.integrate import odeint

import tanklab
from tanklab.simulate.sphere import Mount, sphere_run
from tanklab.waves import kinematics

MOUNT = Mount()
FORCES = {"vertical_force": "Fz", "horizontal_force": "Fx"}


def reduce(frame, mount=MOUNT, **settings):
    keys = {"elevation": "eta", "displacement": "z"} | asdict(mount) | settings
    return tanklab.reduce("sphere", frame, **keys)


def run(mount=MOUNT, height=0.1, period=1.5, Cd=0.8, **options):
    return sphere_run(np.random.default_rng(0), mount, height, period, 0.5, Cd, **options)


@pytest.fixture(scope="module")
def trials():
    rng, found = np.random.default_rng(1), []
    for ratio in (0.5, 0.8, 1.0, 1.2, 1.5) * 8:
        period, d = rng.uniform(1.2, 2.2), rng.uniform(0.04, 0.08)
        displaced, omega0 = 1000 * pi * d**3 / 6, 2 * pi / period / ratio
        mass = displaced * rng.choice([0.2, 0.4, 2.5])
        inertia = mass + displaced / 2
        damping = 2 * inertia * omega0 * rng.uniform(0.005, 0.05)
        mount = Mount(d, mass, inertia * omega0**2, damping, rng.uniform(1, 1.5), 0.35)
        height, Ca, Cd = rng.uniform([0.08, 0.4, 0.5], [0.13, 0.7, 1.4])
        offset, rate = rng.choice([0, 0.3]), rng.choice([40, 128, 250])
        frame = sphere_run(rng, mount, height, period, Ca, Cd, rate=rate, offset=offset)
        PP = pi * height * mount.orbit(period)[2] / d
        true = {"Ca": Ca, "Cd": Cd, "PP": PP, "ratio": ratio, "stiffness": mount.stiffness}
        true["heavy"] = mass > displaced
        found.append((reduce(frame, mount, offset=offset, **FORCES), true))
    return found


@pytest.mark.parametrize(
    "name",
    ["Ca", "Cd", "PP", "Ca_force", "Cd_force", "Ca_horizontal", "Cd_horizontal"],
)
def test_coefficients_come_back_below_at_and_above_resonance(trials, name):
    sound = [(result, true) for result, true in trials if not codes(result)]
    worst = max(abs(float(result[name]) / true[name[:2]] - 1) for result, true in sound)
    covered = np.mean([covers(result, name, true[name[:2]]) for result, true in trials])
    print(f"{name}: worst error {worst:.2%}, covered in {covered:.0%}")
    assert worst < 0.02
    assert covered >= 0.85


def test_sound_runs_are_described_and_raise_no_flag(trials):
    for result, true in trials:
        assert result["frequency_ratio"] == pytest.approx(true["ratio"], rel=1e-3)
        assert result["stiffness_measured"] == pytest.approx(true["stiffness"], rel=0.005)
        ratio = 8 * pi / 3 * (1 + true["Ca"]) / (true["Cd"] * true["PP"])
        if (
            true["heavy"] and true["ratio"] > 1
        ):  # it nearly follows the water, and is slow to settle
            assert codes(result) <= {"weak_drag", "unsettled"}
        else:
            assert result["inertia_drag_ratio"] == pytest.approx(ratio, rel=0.02)
            assert codes(result) == set()


@pytest.mark.parametrize("period", [1.0, 1.3, 2.0])
def test_the_full_solution_predicts_the_measured_response(period):
    result = reduce(run(period=period, offset=0.4), offset=0.4, model_Cd=0.8)
    for name in ("amplitude", "Y", "force_ratio"):
        assert result[name] == pytest.approx(float(result[f"{name}_nonlinear"]), rel=0.005)
    assert result["phase1"] == pytest.approx(float(result["phase_nonlinear"]), abs=0.005)


def integrated(wave, mount, Ca, Cd, cycles, period):
    """A sphere let go at rest in waves that are already there, by scipy."""
    turn = np.linspace(0, period, 1025)
    flow = kinematics(wave, z=-mount.submergence, t=turn)

    def rates(state, t):
        w, dw = (np.interp(t % period, turn, values) for values in (flow.w, flow.dw_dt))
        force = (1 + Ca) * mount.displaced * dw - mount.damping * state[1]
        force += 1000 * Cd * pi * mount.diameter**2 / 8 * (w - state[1]) * abs(w - state[1])
        return state[1], (force - mount.stiffness * state[0]) / (mount.mass + Ca * mount.displaced)

    t = np.arange(0, cycles * period, 0.01)
    z = odeint(rates, [0, 0], t, rtol=1e-6)[:, 0]
    return pd.DataFrame({"time [s]": t, "eta [m]": kinematics(wave, t=t).elevation, "z [m]": z})


@pytest.mark.parametrize("ratio", [0.8, 1.0, 1.3])
def test_a_sphere_that_has_not_settled_keeps_its_coefficients(ratio):
    mount = replace(MOUNT, mass=0.4, stiffness=8.0, damping=0.005)
    period = mount.natural_period / ratio
    wave = tanklab.predict("wave", height=0.03, period=period, depth=mount.depth)
    result = reduce(integrated(wave, mount, 0.55, 0.7, 12, period), mount, theory="stream")
    assert "unsettled" in codes(result)
    assert [float(result["Ca"]), float(result["Cd"])] == pytest.approx([0.55, 0.7], rel=0.02)


def test_a_steep_wave_needs_its_own_kinematics_and_says_so():
    mount = replace(MOUNT, submergence=0.45)
    wave = tanklab.predict("wave", height=0.2, period=1.1, depth=mount.depth)
    frame = integrated(wave, mount, 0.5, 0.8, 14, 1.1)
    steep, flat = reduce(frame, mount, theory="auto"), reduce(frame, mount)
    assert [float(steep["Ca"]), float(steep["Cd"])] == pytest.approx([0.5, 0.8], rel=0.005)
    assert "nonlinear_wave" in codes(flat) - codes(steep)
    assert covers(flat, "Ca", 0.5)
    assert covers(flat, "Cd", 0.8)


def test_a_slow_sphere_is_waited_for_without_blaming_the_waves():
    mount = replace(MOUNT, mass=0.1, stiffness=2.0, damping=0.005)
    result = reduce(run(mount, height=0.05, period=1.2, cycles=45), mount, model_Cd=0.8)
    assert result["window_start"] > 15
    assert result["amplitude"] == pytest.approx(float(result["amplitude_nonlinear"]), rel=0.003)
    assert codes(result) == set()


def test_it_is_not_waited_for_into_a_second_plateau():
    mount = replace(MOUNT, mass=0.4, stiffness=8.0, damping=0.005)
    t = np.arange(0, 150, 0.02)
    first = run(mount, height=0.04, period=1.2, cycles=12, rate=50)[:950]
    second = run(mount, height=0.06, period=1.2, cycles=130, rate=50)[950 : t.size]
    result = reduce(pd.concat([first, second]), mount)
    assert result["height"] == pytest.approx(0.04, rel=0.01)
    assert "unsettled" in codes(result)


def test_a_force_without_the_dampers_share_is_flagged():
    frame = run()
    frame["Fz [N]"] = MOUNT.stiffness * frame["z [mm]"] / 1000
    assert codes(reduce(frame, vertical_force="Fz")) == {"mount_mismatch"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"submergence": 0.9}, "less than depth"),
        ({"displacement": "eta"}, "same channel"),
        ({"stiffness": None}, "stiffness"),
        ({"elevation_gain": 1000}, "elevation's unit"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(tanklab.TanklabError, match=message):
        reduce(run(), **settings)


@pytest.mark.parametrize(
    ("mount", "options", "code"),
    [
        (replace(MOUNT, submergence=0.12), {}, "near_surface"),
        (replace(MOUNT, submergence=0.76), {}, "near_bed"),
        (MOUNT, {"height": 0.006, "period": 2.5, "Cd": 0.3}, "weak_drag"),
        (replace(MOUNT, damping=0.3), {"height": 0.02, "period": 1.3, "Cd": 0.4}, "weak_drag"),
        # At w^2 = K / (M - rho V) the sphere goes with the water.
        (replace(MOUNT, mass=0.162), {"cycles": 30}, "weak_drag"),
    ],
)
def test_doubtful_rigs_are_flagged(mount, options, code):
    assert code in codes(reduce(run(mount, **options), mount))


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"displacement_gain": -1}, "negative_drag"),
        ({"mass": 0.4}, "unusual_coefficient"),
        ({"period": 1.51}, "period_mismatch"),
        ({"damping": None}, "damping_assumed"),
        ({"stiffness": 1.9, "vertical_force": "Fz"}, "mount_mismatch"),
        ({"horizontal_force": "Fx", "horizontal_force_gain": -1}, "weak_horizontal_drag"),
    ],
)
def test_wrong_settings_are_flagged(settings, code):
    assert code in codes(reduce(run(), **settings))


def test_gaps_and_a_stated_uncertainty(cli, tmp_path):
    frame = run()
    frame.loc[1500:1520, "z [mm]"] = np.nan
    frame.to_csv(tmp_path / "run.csv", index=False)
    words = [f"{key}={value}" for key, value in asdict(MOUNT).items()]
    roles = "elevation=eta", "displacement=z", "mass_u=1g"
    found = cli("reduce", "sphere", tmp_path / "run.csv", *roles, *words, "--json").json
    assert [found["Ca"], found["Cd"]] == pytest.approx([0.5, 0.8], rel=0.005)
    heavier = reduce(frame, mass=MOUNT.mass + 0.001)
    assert found["Ca_u_mass"] == pytest.approx(abs(float(heavier["Ca"]) - found["Ca"]), rel=0.01)
