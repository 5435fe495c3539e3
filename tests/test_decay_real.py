"""`decay` on other people's measurements, with no window given, against their own values."""

import pytest


@pytest.mark.parametrize(("run", "damping", "omega0"), [(21337, 3.26, None), (21340, 8.87, 2.4675)])
def test_sspa_s_roll_decays(cli, shared, run, damping, omega0):
    path = shared / f"data/roll-decay/model_test_{run}.csv"
    keys = "motion=phi", "motion_unit=rad", "stiffness=821.96", "at_amplitude=5deg"
    found = cli("reduce", "decay", path, *keys, "--json").json
    assert (found["flags"], found["releases"]) == ([], 1)
    assert found["damping_eq"] == pytest.approx(damping, rel=0.03)
    assert found["damping_eq_decrement"] == pytest.approx(damping, rel=0.03)
    assert omega0 is None or found["omega0"] == pytest.approx(omega0, rel=0.005)


@pytest.mark.parametrize("channel", ["x3_over_H0_01D", "x3_over_H0_05D"])
def test_kramer_s_floating_sphere(cli, shared, channel):
    path = shared / "data/sphere-decay/kramer2021_mean_decay.csv"
    found = cli("reduce", "decay", path, f"motion={channel}", "time=t_over_Te0", "--json").json
    assert 0.7561 * found["period"] == pytest.approx(0.76, rel=0.02)
