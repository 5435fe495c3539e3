"""Delays, rounded times, and channels at several rates, on a plate whose Ca and Cd are known."""

import datetime

import numpy as np
import pandas as pd
import pytest
from helpers import codes
from text_forms import PLATE, saved

import tanklab
from reduction.signals.align import align
from reduction.signals.signal import Signal

OMEGA, ADDED, DRAG = 2 * np.pi / 1.1, 62, 600
TRUTH = ADDED / (1000 * np.pi / 4 * 0.5**3), DRAG / (500 * 0.5**2)
FAST, SLOW = np.arange(4000) / 500, np.arange(400) / 50


def motion(time):
    return 0.05 * np.sin(OMEGA * time)


def force(time):
    speed = 0.05 * OMEGA * np.cos(OMEGA * time)
    return (8 + ADDED) * OMEGA**2 * motion(time) - DRAG * speed * abs(speed)


def check(source, flags, rel=1e-4, **keys):
    result = tanklab.reduce("forced", source, **PLATE, **keys)
    assert (float(result["Ca"]), float(result["Cd"])) == pytest.approx(TRUTH, rel=rel)
    assert codes(result) == flags
    return result


def column(folder, name, header, stamps, values):
    lines = (f"{stamp},{value:.7f}" for stamp, value in zip(stamps, values, strict=True))
    return saved(folder, [header, *lines], name=name)


@pytest.mark.parametrize("lag", [0.0037, -0.0137])
def test_a_delay_is_applied_to_a_fraction_of_a_sample(lag):
    time = np.arange(800) / 100
    frame = pd.DataFrame({"time": time, "z [m]": motion(time), "Fz [N]": force(time - lag)})
    check(frame, set(), force_delay=f"{1e3 * lag} ms")


def test_jitter_is_tolerated():
    time = FAST + np.random.default_rng(0).uniform(-0.3, 0.3, FAST.size) / 500
    check(pd.DataFrame({"time": time, "z [m]": motion(time), "Fz [N]": force(time)}), set())


@pytest.mark.parametrize(
    ("rate", "start", "style"),
    [
        (200, 0, ".2f"),
        (128, 0, ".2f"),
        (800, 0, ".3f"),
        (60, 0, ".2f"),
        (200, 90, ".5g"),
        (1000, 8, ".3e"),
    ],
)
def test_rounded_times_are_restored(tmp_path, rate, start, style):
    time = start + np.arange(3000) / rate
    stamps = [f"{t:{style}}" for t in time]
    path = column(tmp_path, "run.csv", "time [s],z", stamps, motion(time))
    np.testing.assert_allclose(tanklab.read(path)["time"], time, atol=1e-9)
    path = column(tmp_path, "run.csv", "time [s],z", stamps[:1500] + stamps[1503:], time[3:])
    assert {flag.code for flag in tanklab.inspect(path).flags} & {"gap", "time_order"}


def test_times_in_32_bits_are_restored(tmp_path):
    time = 600 + np.arange(3000) / 20_000
    path = column(tmp_path, "run.csv", "time [s],z", map(str, np.float32(time)), motion(time))
    np.testing.assert_allclose(tanklab.read(path)["time"], time, rtol=0, atol=1e-5)


@pytest.mark.parametrize(
    ("header", "rest"),
    [
        ("Time [s],Fz [N],Time [s],z [m]", ""),
        ("t1 [s],Fz [N],t2 [s],z [m]", ",,"),
        ("time,Fz [N],time_z [s],z [m]", ",,"),
    ],
)
def test_two_clocks_side_by_side(tmp_path, header, rest):
    slow = [f",{t:.3f},{motion(t):.8f}" for t in SLOW + 0.013] + [rest] * 3600
    lines = [f"{t:.3f},{force(t):.6f}{more}" for t, more in zip(FAST, slow, strict=True)]
    found = codes(tanklab.read(path := saved(tmp_path, [header, *lines])))
    check(path, found | {"time_base"})


def test_a_slow_channel_in_every_tenth_row():
    z = np.where(np.arange(FAST.size) % 10, np.nan, motion(FAST))
    check(pd.DataFrame({"time": FAST, "z [m]": z, "Fz [N]": force(FAST)}), {"time_base"})


def test_hum_on_the_fast_logger_does_not_alias_onto_the_motion(tmp_path):
    hum = 30 * np.sin((2 * np.pi * 50 + OMEGA) * FAST)  # at 50 Hz it would fold onto the period
    main = column(tmp_path, "force.csv", "time [s],Fz [N]", FAST, force(FAST) + hum)
    more = column(tmp_path, "motion.csv", "time [s],z [m]", SLOW, motion(SLOW))
    result = tanklab.reduce("forced", main, more_files=more, **PLATE)
    assert (float(result["Ca"]), float(result["Cd"])) == pytest.approx(TRUTH, rel=2e-3)
    assert "time_base" in codes(result)


def test_files_are_lined_up_by_their_clocks_across_midnight(tmp_path):
    def stamps(time):
        start = datetime.datetime(2024, 3, 31, 23, 59, 59)
        return [f"{start + datetime.timedelta(seconds=t):%H:%M:%S.%f}" for t in time]

    main = column(tmp_path, "force.csv", "Time,Fz [N]", stamps(FAST), force(FAST))
    more = column(tmp_path, "motion.csv", "Time,z [m]", stamps(SLOW + 1.237), motion(SLOW + 1.237))
    check(main, {"time_base"}, more_files=more)
    check(main, {"time_base"}, more_files=more, sync="start", displacement_delay=-1.237)


def test_rate_goes_to_the_file_that_lacks_one(tmp_path):
    main = column(tmp_path, "force.csv", "time [s],Fz [N]", FAST, force(FAST))
    more = saved(tmp_path, ["z [m]", *motion(SLOW)])
    check(main, {"time_base"}, more_files=more, rate=50)
    with pytest.raises(tanklab.TanklabError, match="rate="):
        check(main, set(), more_files=more)
    with pytest.raises(tanklab.TanklabError, match="time of day"):
        check(main, set(), more_files=more, rate=50, sync="clock")


def signal(time, values):
    return Signal("y", time, values, "m", values)


@pytest.mark.parametrize(("hertz", "kept"), [(1, 1), (14.9, 1), (25.1, 0), (49, 0), (120, 0)])
def test_aligning_keeps_the_slow_band_and_folds_nothing_into_it(hertz, kept):
    base = SLOW + 0.0007
    fast, _ = align([signal(FAST, np.sin(2 * np.pi * hertz * FAST)), signal(base, base)])
    truth = kept * np.sin(2 * np.pi * hertz * base)
    np.testing.assert_allclose(fast.values[20:-20], truth[20:-20], atol=2e-4)


def test_aligning_bridges_no_gap():
    values = np.where(abs(FAST - 4) < 0.05, np.nan, motion(FAST))
    fast, _ = align([signal(FAST, values), signal(SLOW, SLOW)])
    assert (np.isnan(fast.values) == (abs(SLOW - 4) < 0.05)).all()
