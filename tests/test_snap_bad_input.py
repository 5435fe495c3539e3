"""Each fault of a simulated snap record gets its flag or error, and spares the other events."""

import numpy as np
import pytest
from snap_rigs import Body, drops, fall, frame

BODY = Body()
_FRAME, ONSETS = drops(np.random.default_rng(3), [BODY] * 3)
TIME = _FRAME["time [s]"].to_numpy()
T = _FRAME["T [N]"].to_numpy() - _FRAME["T [N]"][:500].mean()
NOISE = np.random.default_rng(4).normal(0, 0.006, TIME.size)
SECOND = (ONSETS[1] < TIME) & (ONSETS[1] + 0.5 > TIME)


@pytest.fixture
def snap(cli, tmp_path):
    def call(tension, keep=slice(None), time=TIME, **keys):
        frame(time, tension)[keep].to_csv(tmp_path / "run.csv", index=False)
        words = [f"{k}={v}" for k, v in (BODY.keys | keys).items() if v is not None]
        return cli("reduce", "snap", tmp_path / "run.csv", "tension=T", *words, "--json")

    return call


def assert_sound(found, *flags):
    assert (found.json["events"], found.codes) == (3, set(flags))
    assert found.json["T_max"] == pytest.approx(BODY.peak, rel=0.01)
    assert found.json["T_steady"] == pytest.approx(BODY.steady, rel=0.02)


@pytest.mark.parametrize(
    "tension",
    [NOISE, NOISE + 0.26, NOISE + 0.02 * TIME, NOISE / 4 + 0.02 * np.sin(314 * TIME)],
    ids=["slack", "taut", "drift", "hum"],
)
def test_no_event(snap, tension):
    assert "no event" in snap(tension).error


@pytest.mark.parametrize("limit", [0.97, 0.6, 0.3])
def test_every_peak_clipped(snap, limit):
    found = snap(np.minimum(T, limit * BODY.peak))
    assert (found.json["events"], found.json["T_max"], found.codes) == (3, None, {"clipping"})
    assert found.json["T_steady"] == pytest.approx(BODY.steady, rel=0.02)


@pytest.mark.parametrize("noise", [0, 1])
def test_one_peak_clipped(snap, noise):
    found = snap(np.where(SECOND, np.minimum(T, 0.9 * BODY.peak), T) + noise * NOISE)
    assert_sound(found, "clipping")
    assert found.json["event2_T_max"] is None


def test_the_record_ends_before_the_tension_settles(snap):
    found = snap(T, ONSETS[2] + 0.15 > TIME)
    assert_sound(found, "not_settled")
    assert found.json["event3_T_steady"] is None


def test_the_record_ends_on_the_rise(snap):
    assert_sound(snap(T, ONSETS[2] + 0.012 > TIME), "not_settled", "peak_cut_off")


def test_the_record_begins_after_a_peak(snap):
    assert_sound(snap(T, ONSETS[0] + 0.03 < TIME), "peak_cut_off")


def test_a_peak_falls_in_a_gap(snap):
    assert_sound(snap(T, abs(TIME - ONSETS[1] - 0.02) > 0.03), "gap", "peak_cut_off")


def test_a_soft_line_is_still_creeping(snap):
    body = Body(k=2)
    time, tension = drops(np.random.default_rng(0), [body] * 2, hold=2)[0].to_numpy().T
    assert snap(tension, time=time, stiffness=2).codes == {"not_settled"}


def test_too_few_samples_on_the_rise(snap):
    assert_sound(snap(T, slice(None, None, 5)), "undersampled")


def test_an_inverted_sign(snap):
    assert_sound(snap(5 - T), "inverted_sign")
    assert_sound(snap(5 - T, tension_gain=-1))


def test_no_slack_line(snap):
    assert "no_slack" in snap(T, (ONSETS[0] - 0.002 < TIME) & (ONSETS[0] + 1.8 > TIME)).codes


def test_coarse_readings(snap):
    assert "coarse_readings" in snap(np.round(T * 20) / 20).codes


def test_a_drop_unlike_the_others(snap):
    assert "uneven_events" in snap(np.where(SECOND, 1.5 * T, T)).codes


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"stiffness": 700}, "stiffness_mismatch"),
        ({"mass": 0.1}, "negative_added_mass"),
        ({"lowpass": 30}, "filtered_peak"),
        ({"line_length": 3, "wave_speed": 1000}, "line_waves"),
    ],
)
def test_settings_that_the_record_contradicts(snap, keys, code):
    assert code in snap(T, **keys).codes


def test_a_wrong_height_of_fall(snap):
    time, tension = fall(np.random.default_rng(0), 0.1, 500, 0.05, length=1).to_numpy().T
    air = {"time": time, "flow_speed": None, "stiffness": None, "drop_height": 0.1}
    assert snap(tension, mass=0.1, **air).codes == {"stiffness_mismatch"}
    assert "twice the weight" in snap(tension, mass=1, **air).error


@pytest.mark.parametrize(
    "keys",
    [{"height": None}, {"highpass": 1}, {"drop_height": 0.1}, {"line_length": 1}, {"threshold": 9}],
    ids=str,
)
def test_settings_that_cannot_work(snap, keys):
    assert f"{next(iter(keys))}=" in snap(T, **keys).error
