"""`waves` on real flumes, beside an independent reduction with the window given."""

import pytest


@pytest.mark.parametrize(
    ("file", "incident", "reflection"),
    [("2102_1.csv", 0.0200, 0.965), ("2062.csv", 0.0196, 0.917), ("1102_1.csv", 0.0198, 0.0)],
)
def test_the_ntnu_flume(cli, shared, file, incident, reflection):
    gauges = "elevation=WP_2,WP_3,WP_4", "positions=4.95,5.20,5.50", "depth=1"
    outcome = cli("reduce", "waves", shared / "data" / "flume" / file, *gauges, "--json")
    assert outcome.json["incident_amplitude"] == pytest.approx(incident, rel=0.03)
    assert outcome.json["reflection"] == pytest.approx(reflection, abs=0.02)
    assert ("partly_standing" in outcome.codes) == (reflection > 0)


def test_three_gauges_with_a_bound_second_harmonic(cli, shared):
    gauges = "elevation=Probe 1,Probe 2,Probe 3", "positions=0,0.6,0.9", "depth=0.25", "rate=100"
    path = shared / "data" / "reflection" / "wavedata.csv"
    found = cli("reduce", "waves", path, *gauges, "--json").json
    assert found["period"] == pytest.approx(1.3333, rel=1e-3)
    assert found["incident_amplitude"] == pytest.approx(0.01233, rel=0.03)
    assert found["reflection"] == pytest.approx(0.028, abs=0.02)
