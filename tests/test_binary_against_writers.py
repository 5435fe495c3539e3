"""Binary files that h5py, scipy, xarray, npTDMS and openpyxl wrote give back what went in."""

import json
import struct

import binary_files as files
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr
from binary_files import RATE, TIME, F, Z
from numpy.testing import assert_allclose

from reduction.errors import ReadError
from reduction.flags import load_flags
from reduction.readers import read
from reduction.readers.options import ReadOptions


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.dat"  # the extension never tells


def load(path, **options):
    return read(path, ReadOptions(**options))


def times(channel):
    return channel[channel.dims[0]].values if channel.dims[0] in channel.coords else None


def codes(recording):
    holders = [recording, *recording.data_vars.values()]
    return {flag.code for holder in holders for flag in load_flags(holder.attrs)}


def check(channel, values, time=TIME, unit=None, atol=1e-9):
    assert_allclose(channel.values, values, atol=atol)
    assert_allclose(times(channel), time, atol=1e-6)
    assert unit is None or channel.attrs["units"] == unit


def save_hdf5(path, arrays, **attrs):
    with h5py.File(path, "w") as file:
        file.attrs.update(attrs)
        for name, entry in arrays.items():
            values, own = entry if isinstance(entry, tuple) else (entry, {})
            file.create_dataset(name, data=values).attrs.update(own)


def save_mat(path, **variables):
    with path.open("wb") as file:
        scipy.io.savemat(file, variables)


@pytest.mark.parametrize("kind", files.WRITERS)
def test_every_format_gives_the_same_harmonics_and_leaves_no_file(kind, path, cli):
    files.WRITERS[kind](path)
    before = path.read_bytes()
    found = cli("reduce", "harmonics", path, "signal=F", "--json")
    assert found.json["period"] == pytest.approx(1.2, rel=1e-6)
    assert found.json["A1"] == pytest.approx(np.hypot(30, 4), rel=1e-5)
    assert codes(load(path)) == set()
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], before)


def test_marin_groups_take_their_time_or_else_their_name(path):
    fine = 3 + np.arange(3000) / 1200.3123
    arrays = {"1200.31 Hz/Time": (fine, {"unit": "s"}), "1200.31 Hz/AX.1": np.cos(fine)}
    save_hdf5(path, arrays | {"50.00 Hz/WAVE.FORE": (Z, {"unit": "m"})})
    recording = load(path)
    assert_allclose(times(recording["AX.1"]), fine, atol=2e-5)
    check(recording["WAVE.FORE"], Z, unit="m")


@pytest.mark.parametrize(
    ("own", "root", "start"),
    [
        ({"delta": 20.0, "start": 500.0, "xunit": "ms"}, {}, 0.5),
        ({"sampling_rate": RATE}, {"fs": 1000}, 0),
        ({}, {"Sample Rate [kHz]": 0.05}, 0),
        ({}, {"dt": 20, "dt_unit": "ms"}, 0),
        ({}, {"fs": "50,0 Hz"}, 0),
    ],
)
def test_a_rate_in_attributes(path, own, root, start):
    save_hdf5(path, {"a/b/F": (F, own)}, **root)
    check(load(path)["F"], F, TIME + start)


@pytest.mark.parametrize("root", [{}, {"fs": 50, "dt": 0.01}, {"dt": 20}, {"frequency": 0.8}])
def test_a_missing_or_doubtful_rate_is_asked_for(path, root):
    save_hdf5(path, {"F": F}, **root)
    with pytest.raises(ReadError, match="rate="):
        load(path)
    check(load(path, rate=RATE)["F"], F)


def test_a_stated_rate_is_not_lent_to_an_array_of_another_length(path):
    save_mat(path, fs=RATE, F=F, spectrum=np.abs(np.fft.rfft(F)), fourier=np.fft.fft(F))
    recording = load(path)
    check(recording["F"], F)
    assert times(recording["spectrum"]) is None
    assert "'fourier'" in recording.attrs["notes"]


def test_groups_keep_their_own_time_and_the_rest_share_the_root_s(path):
    save_hdf5(path, {"time": TIME, "a/F": F, "b/time": 2 * TIME, "b/F": -F})
    recording = load(path)
    check(recording["F"], F)
    check(recording["b/F"], -F, 2 * TIME)


def test_time_vectors_of_one_length_go_by_name_or_are_asked_for(path):
    save_hdf5(path, {"force": F, "t_force": TIME, "motion": Z, "motionTime": TIME / 2})
    recording = load(path)
    check(recording["force"], F)
    check(recording["motion"], Z, TIME / 2)
    save_hdf5(path, {"F": F, "time_1": TIME, "time_2": TIME / 2})
    with pytest.raises(ReadError, match="'time_1' or 'time_2'; give time="):
        load(path)
    check(load(path, time="time_2")["F"], F, TIME / 2)


def test_an_hdf5_table_and_names_in_other_encodings(path):
    table = np.rec.fromarrays([TIME * 1e3, F], names=["time_ms", "F (kN)"])
    save_hdf5(path, {"log": table, "波高": (Z, {"unit": np.bytes_(b"\xb5m"), "fs": RATE})})
    recording = load(path)
    check(recording["F"], F, unit="kN")
    check(recording["波高"], Z, unit="µm")


@pytest.mark.parametrize("kind", ["hdf5", "netcdf4", "mat73"])
def test_a_file_that_the_caller_has_open_is_read(kind, path):
    files.WRITERS[kind](path)
    with h5py.File(path, "r"):
        check(load(path)["F"], F)


def test_a_matrix_takes_the_units_that_are_listed_for_its_columns(path):
    save_hdf5(path, {"X": (np.c_[TIME * 1e3, Z, F], {"units": ["ms", "mm", "kN"]})})
    check(load(path, time="X.1")["X.3"], F, unit="kN")


def test_an_instrument_s_overflow_mark_is_missing(path):
    save_hdf5(path, {"F": np.where(TIME == 1, 9.9e37, F)}, fs=RATE)
    recording = load(path)
    check(recording["F"], np.where(TIME == 1, np.nan, F))
    assert codes(recording) == {"over_range"}


def test_a_v73_file_without_matlab_s_marks_is_plain_hdf5(path):
    files.mat73(path)
    with h5py.File(path, "r+") as file:
        for node in file.values():
            del node.attrs["MATLAB_class"]
    check(load(path)["F"], F)


def test_a_model_scale_is_not_taken_for_packing(path):
    save_hdf5(path, {"F": (F, {"ScaleFactor": 50, "gain": 2, "fs": RATE})})
    recording = load(path)
    check(recording["F"], F)
    assert "gain of 2, which was not applied" in recording.notes


def test_integers_with_no_scale_are_counts_but_a_digital_line_is_not(path):
    save_hdf5(path, {"adc": (F * 900).astype("i2"), "gate": (F > 0).astype("i4")}, fs=RATE)
    recording = load(path)
    assert [flag.code for flag in load_flags(recording["adc"].attrs)] == ["raw_counts"]
    assert (recording["adc"].units, load_flags(recording["gate"].attrs)) == ("counts", [])


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_netcdf_packing_gaps_calendar_and_dimensions(path, engine):
    force = np.where(np.arange(F.size) == 7, np.nan, F)
    square = np.outer(np.arange(1, 21), Z[:20])
    stamps = pd.Timestamp("2024-02-29 23:59:55") + pd.to_timedelta(np.arange(600) * 20, "ms")
    variables = {"F": ("time", force), "eta": (("probe", "time"), [Z, 2 * Z], {"units": "m"})}
    variables["square"] = (("x", "slow"), square)
    coords = {"time": stamps, "slow": stamps[:200:10]}
    packing = {"dtype": "i2", "scale_factor": 1e-3, "add_offset": 1.0, "_FillValue": -32768}
    encoding = {"F": packing, "time": {"units": "hours since 2024-01-01", "dtype": "f8"}}
    xr.Dataset(variables, coords).to_netcdf(path, engine=engine, encoding=encoding)
    recording = load(path)
    check(recording["F"], force, atol=5.1e-4)
    check(recording["eta.2"], 2 * Z, unit="m")
    check(recording["square.3"], square[2], TIME[:200:10])
    assert recording.attrs["epoch"].startswith(("2024-02-29T23:59:55.0", "2024-02-29T23:59:54.99"))
    assert codes(recording) == set()


def test_netcdf_unwritten_and_invalid_values_are_missing(path):
    force = F.astype("f4")
    force[[3, 5]] = 9.969209968386869e36, 1e4
    with scipy.io.netcdf_file(path, "w") as file:
        file.createDimension("t", None)
        file.createVariable("t", "f8", ["t"])[:] = TIME
        file.createVariable("F", "f4", ["t"])[:] = force
        file.variables["F"].valid_range = [-100.0, 100.0]
    channel = load(path)["F"]
    assert np.flatnonzero(np.isnan(channel.values)).tolist() == [3, 5]
    assert "1 of 600 samples" in load_flags(channel.attrs)[0].message


@pytest.mark.parametrize("matrix", [np.c_[TIME, Z, F], np.c_[TIME, Z, F].T])
def test_the_columns_of_a_matrix_are_numbered(path, matrix):
    save_mat(path, X=matrix, gains=[1.0, 2.0, 3.0], note="calm")
    recording = load(path, time="X.1")
    assert list(recording) == ["X.2", "X.3"]
    check(recording["X.3"], F)


def test_a_matrix_wider_than_long_is_told_by_its_time_column_or_flagged(path):
    wide = np.outer(F, np.cos(np.arange(700)))
    save_mat(path, X=np.c_[TIME, wide])
    check(load(path, time="X.1")["X.2"], F)
    save_mat(path, X=wide)
    assert codes(load(path, rate=RATE)) == {"axis_assumed"}


def test_structs_cells_and_simulink_s_structure_with_time(path):
    signals = np.array([(Z, "heave"), (F, "lift")], [("values", "O"), ("label", "O")])
    cells = np.array([None, "text"], object)
    cells[0] = 3 * F
    save_mat(path, out={"time": TIME, "signals": signals, "c": cells, "cell": {"Fx": 2 * F}})
    recording = load(path)
    for name, values in {"heave": Z, "lift": F, "Fx": 2 * F, "c.1": 3 * F}.items():
        check(recording[name], values)


def test_datenum_is_days(path):
    save_mat(path, time=739000.25 + TIME / 86400, F=F)
    recording = load(path)
    assert_allclose(times(recording["F"]), TIME, atol=2e-5)
    assert recording.attrs["epoch"].startswith("2023-04-24T06:00")


def test_sintef_s_matrix_has_names(path):
    names, units = np.array(["Time", "Fz"], object), np.array(["s", "kN"], object)
    save_mat(path, data=np.c_[TIME, F], chan_names=names, chan_units=units, fs=RATE)
    check(load(path)["Fz"], F, unit="kN")


def test_catman_s_export_with_two_rates_an_overflow_and_latin_1(path):
    force = np.where(np.arange(F.size) == 9, -1e6, F)
    channels = [("Time  1 - default sample rate", "s", TIME), ("Fz", "N", force)]
    channels += [("Time  2 - slow sample rate", "s", TIME[::5]), ("Water", "@@", Z[::5])]
    variables = {"File_Header": {"SampleFrequency": "50,00", "NumberOfChannels": "4"}}
    for number, (name, unit, values) in enumerate(channels, 1):
        variables[f"Channel_{number}_Data"] = values[:, None]
        variables[f"Channel_{number}_Header"] = {"SignalName": name, "Unit": unit}
    save_mat(path, **variables)
    as_uint16 = struct.pack("<HH", 4, 4) + "°C".encode("utf-16-le")
    path.write_bytes(path.read_bytes().replace(struct.pack("<HH", 16, 2) + b"@@\0\0", as_uint16))
    recording = load(path)
    assert (list(recording), codes(recording)) == (["Fz", "Water"], {"over_range"})
    check(recording["Fz"], np.where(force == -1e6, np.nan, F), unit="N")
    check(recording["Water"], Z[::5], TIME[::5], "°C")


@pytest.mark.filterwarnings("ignore:::matio")
@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_timetable_and_a_timeseries_with_uneven_times(tmp_path, shared, version):
    import matio

    series = matio.load_from_mat(shared / "formats/mat/DrawWireCal_v73.mat")["data"]
    series.properties["Data_"] = np.c_[Z, F]
    series.properties["TimeInfo"].properties["Time_"] = TIME[:, None] ** 1.5
    table = pd.DataFrame({"Fx": F}, pd.to_timedelta(np.arange(600) * 20, "ms").rename("Time"))
    matio.save_to_mat(tmp_path / "run.mat", {"ts": series, "log": table}, version=version)
    recording = load(tmp_path / "run.mat")
    check(recording["ts.2"], F, TIME**1.5)
    check(recording["Fx"], F)


def test_tdms_groups_keep_their_rates_and_starts(path):
    start = np.datetime64("2024-05-01T10:00:00", "us")
    later = {"wf_start_time": start + np.timedelta64(250, "ms"), "wf_start_offset": 0.5}
    stamps = start + np.round((TIME + 2) * 1e6).astype("timedelta64[us]")
    channels = [
        ("fast", "F", F, {"wf_increment": 0.02, "wf_start_time": start}),
        ("slow", "z", Z[::2], {"wf_increment": 0.04} | later),
        ("stamped", "When", stamps, {}),
        ("stamped", "p", F, {"wf_increment": 1.0}),
        ("spectra", "S", F, {"wf_increment": 0.1, "wf_xunit_string": "Hz"}),
    ]
    files.tdms(path, channels)
    recording = load(path)
    assert set(recording) == {"F", "z", "p"}
    check(recording["F"], F)
    check(recording["z"], Z[::2], TIME[::2] + 0.75)
    check(recording["p"], F, TIME + 2)


def test_tdms_default_step_is_no_rate(path):
    files.tdms(path, [("Untitled", "F", F, {"wf_increment": 1.0})])
    with pytest.raises(ReadError, match="rate="):
        load(path)


@pytest.mark.parametrize(
    ("scale", "gain", "flags"), [("Linear", 0.5, []), ("Sinh", 1, ["raw_counts"])]
)
def test_tdms_scales_are_applied_or_flagged(path, scale, gain, flags, capfd):
    raw = (F * 100).astype("i2")
    properties = {"wf_increment": 0.02, "unit_string": "N", "NI_Number_Of_Scales": 1}
    properties |= {"NI_Scale[0]_Scale_Type": scale, "NI_Scale[0]_Linear_Slope": 0.5}
    files.tdms(path, [("g", "F", raw, properties | {"NI_Scale[0]_Linear_Y_Intercept": 0.0})])
    recording = load(path)
    check(recording["F"], gain * raw, unit="counts" if flags else "N")
    assert (list(codes(recording)), capfd.readouterr().err) == (flags, "")


@pytest.mark.parametrize("storage", [0, 1, 2])
def test_catman_storage_and_rates(path, storage):
    slow = [("Zeit 2", "s", TIME[::5], 0.1), ("z", "m", Z[::5], 0.1)]
    files.catman(path, [("unknown", "", TIME + 4, 0.02), ("F", "N", F, 0.02), *slow], storage)
    recording = load(path)
    assert (list(recording), codes(recording)) == (["F", "z"], set())
    check(recording["F"], F, TIME + 4, "N", atol=1e-3)
    check(recording["z"], Z[::5], TIME[::5], atol=1e-5)


def test_catman_pause_in_storing_stays_a_gap(path):
    paused = TIME + 5 * (TIME > 6)
    files.catman(path, [("Time", "s", paused, 0.02), ("F", "N", F, 0.02)])
    check(load(path)["F"], F, paused)


def test_catman_overflow_in_two_bytes_spoils_the_whole_channel(path):
    files.catman(path, [("F", "N", np.where(TIME == 1, -1e6, F), 0.02)], storage=2)
    first, second = load_flags(load(path)["F"].attrs)
    assert "first at sample 51" in first.message and "steps of 30.5 N" in second.message


def test_ks2_names_and_the_converter_s_last_count(path):
    raw = np.c_[np.arange(600), np.where(TIME == 2, 32767, 5)]
    files.ks2(path, raw, names=("波高", ""))
    recording = load(path)
    check(recording["波高"], 0.01 + 2e-6 * np.arange(600), unit="m", atol=1e-8)
    assert np.flatnonzero(np.isnan(recording["CH2"].values)).tolist() == [100]
    assert codes(recording) == {"over_range"}


def test_real_stamps_that_disagree_with_the_stated_rate_are_flagged(shared):
    path = shared / "formats/mat/dat_vec_v5.mat"
    stated, stamped = load(path), load(path, time="time")
    assert np.diff(times(stated["pressure"])).mean() == pytest.approx(1 / 32)
    assert np.diff(times(stamped["pressure"])).mean() == pytest.approx(1 / 32.5, rel=1e-4)
    assert codes(stated) == {"rate_mismatch"} and "datenum" in json.loads(stated.notes)[0]
