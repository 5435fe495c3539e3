"""Cut, damaged, oversized and foreign binary files get our own error or a flag, and quickly."""

import ctypes
import gzip
import os
import pickle
import struct
import sys
import zipfile

import binary_files as files
import h5py
import numpy as np
import pytest
import scipy.io
from binary_files import F

from reduction.errors import ReadError
from reduction.flags import load_flags
from reduction.readers import limits, survey
from reduction.readers.isolated import isolated
from reduction.readers.options import ReadOptions

TRIALS = int(os.environ.get("TANKLAB_DAMAGE_TRIALS", "12"))
REAL = [
    "catman/2byte.bin",
    "dewesoft/test_acc_001.dxd",
    "hdf5/flexout.h5",
    "kyowa/example.ks2",
    "mat/DrawWireCal_v73.mat",
    "tdms/raw1.tdms",
]
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="only a child process can be stopped")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.dat"


@pytest.fixture(params=[*files.WRITERS, *REAL])
def sound(request, path, monkeypatch):
    """The bytes of a sound file."""
    if request.param in REAL:
        path.write_bytes(
            (request.getfixturevalue("shared") / "formats" / request.param).read_bytes()
        )
    else:
        files.WRITERS[request.param](path)
    monkeypatch.setattr(limits, "STALL_SECONDS", 1.5)
    return path.read_bytes()


def attempt(path):
    """The recording, or None after a refusal in one line that names the file."""
    try:
        return survey(path, ReadOptions())
    except ReadError as error:
        assert path.name in str(error) and "\n" not in str(error)
        return None


def refusal(path):
    with pytest.raises(ReadError, match=path.name) as caught:
        survey(path, ReadOptions())
    return str(caught.value)


def codes(recording):
    return {flag.code for flag in load_flags(recording.attrs)}


def test_a_cut_file_is_refused_or_flagged_unless_no_sample_is_lost(sound, path):
    whole = attempt(path)
    for size in np.random.default_rng(1).integers(30, len(sound), TRIALS // 2):
        path.write_bytes(sound[:size])
        part = attempt(path)
        if part is not None and "damaged_file" not in codes(part):
            assert all(part[name].equals(whole[name]) for name in part), size


@forks
def test_a_damaged_file_gives_only_our_own_error(sound, path, capfd, recwarn):
    random = np.random.default_rng(2)
    for _ in range(TRIALS):
        data = np.frombuffer(sound, np.uint8).copy()
        reach = min(data.size, random.choice([300, 3000, data.size]))
        for at in random.integers(0, reach, random.choice([1, 3, 20])):
            data[at : at + random.choice([1, 4])] = random.choice([0, 255, random.integers(256)])
        path.write_bytes(data.tobytes())
        attempt(path)
    assert (capfd.readouterr(), [f"{w.filename}:{w.lineno}: {w.message}" for w in recwarn]) == (
        ("", ""),
        [],
    )
    assert list(path.parent.iterdir()) == [path]


def spin_in_c():
    sum(range(10**14))


def spin_in_python():
    while True:
        pass


@forks
@pytest.mark.parametrize("fault", [lambda: ctypes.string_at(0), spin_in_c, spin_in_python])
def test_a_crash_or_a_stall_in_a_library_is_an_error(fault, monkeypatch):
    monkeypatch.setattr(limits, "STALL_SECONDS", 0.03)
    with pytest.raises(RuntimeError, match="crashed or stalled"):
        isolated(fault, 0)


def test_without_fork_the_file_is_read_in_this_process(path, monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    files.hdf5(path)
    assert np.array_equal(attempt(path)["F"], F)


def test_a_cut_tdms_file_keeps_its_channels_on_their_time(path):
    files.tdms(path, [("g", "Time", files.TIME, {}), ("g", "F", F, {})])
    path.write_bytes(path.read_bytes()[:-800])
    recording = attempt(path)
    assert np.array_equal(recording["F"], F[:500]) and recording["F"].dims == ("time",)
    assert codes(recording) == {"damaged_file"}


def test_a_false_tdms_segment_length_does_not_turn_headers_into_samples(path):
    files.tdms(path)
    data = path.read_bytes()
    path.write_bytes(data[:12] + struct.pack("<Q", 2**40) + data[20:])
    assert "the segment at byte 0 has a false length" in refusal(path)


def test_a_stale_tdms_index_is_not_used(tmp_path):
    files.tdms(tmp_path / "run.tdms")
    (tmp_path / "run.tdms_index").write_bytes(b"TDSh" + bytes(40))
    assert np.array_equal(attempt(tmp_path / "run.tdms")["F"], F)


def test_a_false_catman_count_is_refused_or_flagged(path):
    files.catman(path)
    data, count = path.read_bytes(), struct.pack("<I", 600)
    path.write_bytes(data.replace(count, struct.pack("<I", 2**31 - 1), 1))
    assert "claims data up to byte 17,179," in refusal(path)
    path.write_bytes(data.replace(count, struct.pack("<I", 590), 1))
    assert codes(attempt(path)) == {"damaged_file"}


def test_a_false_netcdf_count_is_refused(path):
    files.netcdf(path, "scipy")
    path.write_bytes(path.read_bytes().replace(struct.pack(">I", 600), b"\x7f\0\0\0", 1))
    assert "header does not fit" in refusal(path)


def keep_elsewhere(file, how, other):
    if how == "link":
        file["secret"] = h5py.ExternalLink(other, "/run/F")
        file["soft"] = h5py.SoftLink("/secret")
    elif how == "storage":
        file.create_dataset("secret", (600,), "f8", external=[(other, 0, 4800)])
    else:
        layout = h5py.VirtualLayout((600,), "f8")
        layout[:] = h5py.VirtualSource(other, "/run/F", (600,))
        file.create_virtual_dataset("secret", layout)


@pytest.mark.parametrize("how", ["link", "storage", "virtual"])
def test_nothing_is_read_from_another_file(how, path, tmp_path):
    other = tmp_path / "other.h5"
    files.hdf5(other)
    files.hdf5(path)
    with h5py.File(path, "r+") as file:
        keep_elsewhere(file, how, str(other))
        file["run/loop"] = file["/"]
    recording = attempt(path)
    assert (set(recording), codes(recording)) == ({"F", "z"}, {"external_data"})
    files.mat73(path)
    with h5py.File(path, "r+") as file:
        keep_elsewhere(file, how, str(other))
    assert "'secret' is kept in another file" in refusal(path)


def test_hdf5_that_claims_more_than_it_holds(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("F", (10**11,), "f8", chunks=(600,))
    assert "was never written" in refusal(path)
    with h5py.File(path, "r+") as file:
        file["F"][:600] = F
    assert "'F', of shape (100000000000,), would expand" in refusal(path)
    with h5py.File(path, "w") as file:
        file.create_dataset("F", (1800,), "f8", chunks=(600,))[:600] = F
    assert codes(attempt(path)) == {"damaged_file"}


def test_expansion_is_bounded(path, monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 10**6)
    zeros = np.zeros(10**6)
    with h5py.File(path, "w") as file:
        file.create_dataset("F", data=zeros, compression="gzip")
    assert "would expand the file to 8 MB" in refusal(path)
    with path.open("wb") as file:
        scipy.io.savemat(file, {"F": zeros}, do_compression=True)
    assert "would expand the file to 8 MB" in refusal(path)
    files.xlsx(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", zeros.tobytes())
    assert "would expand the file to 8 MB" in refusal(path)


def test_a_thousand_channels_are_read_and_too_many_refused(path):
    with h5py.File(path, "w") as file:
        file["time"], file["X"] = files.TIME, np.outer(F, np.arange(1000))
    assert np.array_equal(attempt(path)["X.1000"], 999 * F)
    with h5py.File(path, "w") as file:
        file["time"], file["X"] = np.arange(10.0), np.ones((10, limits.MAX_CHANNELS + 1))
    assert "the limit is 10,000" in refusal(path)


def zipped(path, member):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "0")


@pytest.mark.parametrize(
    ("write", "named"),
    [
        (lambda path: path.write_bytes(pickle.dumps(F)), "Python pickle"),
        (lambda path: path.write_bytes(gzip.compress(b"t,F")), "gzip archive"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600)), ".xls"),
        (lambda path: path.write_bytes(b"TDSh" + bytes(60)), "index of a TDMS"),
        (lambda path: path.write_bytes(b"CDF\5" + bytes(60)), "CDF-5"),
        (lambda path: zipped(path, "F.npy"), ".npz"),
        (lambda path: zipped(path, "content.xml"), "OpenDocument"),
        (lambda path: zipped(path, "run.csv"), "zip archive"),
    ],
)
def test_an_unsupported_format_is_named(write, named, path):
    write(path)
    assert named in refusal(path)


def test_dewesoft_names_its_extra(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "dwdatareader", None)
    path.write_bytes(b"MULTI_STREAM_FILE_VER0210" + bytes(100))
    assert "pip install 'tanklab[dewesoft]'" in refusal(path)
