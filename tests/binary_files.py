"""One simulated forced oscillation, saved in each binary format by a writer that is not ours."""

import struct

import h5py
import numpy as np
import scipy.io
import xarray as xr

RATE = 50.0
TIME = np.arange(600) / RATE
Z = 0.05 * np.sin(2 * np.pi * TIME / 1.2)
F = -30 * np.sin(2 * np.pi * TIME / 1.2) - 4 * np.cos(2 * np.pi * TIME / 1.2)


def hdf5(path, **storage):
    with h5py.File(path, "w") as file:
        for name, values, unit in (("time", TIME, "s"), ("z", Z, "m"), ("F", F, "N")):
            file.create_dataset(f"run/{name}", data=values, **storage).attrs["unit"] = unit


def netcdf(path, engine):
    variables = {"z": ("time", Z, {"units": "m"}), "F": ("time", F, {"units": "N"})}
    xr.Dataset(variables, {"time": ("time", TIME, {"units": "s"})}).to_netcdf(path, engine=engine)


def mat(path, **how):
    with path.open("wb") as file:
        scipy.io.savemat(file, {"t": TIME, "z": Z, "F": F, "F_unit": "N"}, **how)


def mat73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in (("t", TIME), ("z", Z), ("F", F)):
            file.create_dataset(name, data=values[None]).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


def tdms(path, channels=None, segments=3):
    from nptdms import ChannelObject, TdmsWriter

    step = {"wf_increment": 1 / RATE}
    channels = channels or [("run", "z", Z, step), ("run", "F", F, step | {"unit_string": "N"})]
    with TdmsWriter(str(path)) as writer:
        for part in range(segments):
            writer.write_segment(
                [
                    ChannelObject(group, name, np.array_split(values, segments)[part], properties)
                    for group, name, values, properties in channels
                ]
            )


def xlsx(path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["time [s]", "z [m]", "F [N]"])
    for row in zip(TIME, Z, F, strict=True):
        book.active.append(row)
    book.save(path)


def catman(path, channels=None, storage=0):
    """By the published layout; the real files check that it is catman's."""

    def text(words):
        return struct.pack("<H", len(words)) + words.encode("cp1252")

    step = 1 / RATE
    channels = channels or [("Time", "s", TIME, step), ("z", "m", Z, step), ("F", "N", F, step)]
    head, data = text("") * 33 + struct.pack("<HI", len(channels), 0), b""
    head += bytes(4 * len(channels) + 4)
    for name, unit, values, step in channels:
        extended = struct.pack("<dd", 45000.5, step * 1e3).ljust(140, b"\0") + bytes([storage] * 8)
        head += struct.pack("<HI", 0, len(values)) + text(name) + text(unit) + text("")
        head += struct.pack("<HHdI", 0, 8, 45000.5, 148) + extended + bytes(11)
        if storage == 2:
            data += struct.pack("<dd", values.min(), values.max())
            values = np.round((values - values.min()) / np.ptp(values) * 32767)
        data += values.astype(["<f8", "<f4", "<u2"][storage]).tobytes()
    path.write_bytes(struct.pack("<HI", 5012, len(head) + 6) + head + data + b"\xa1\x0f")


def ks2(path, raw=None, names=("z", "F")):
    """By the published layout; the real file checks that it is Kyowa's."""

    def record(parent, child, kind, body, width=2):
        return bytes([parent, child, *(len(body) + 2).to_bytes(width, "little"), 1, kind]) + body

    def texts(words, width):
        return b"".join(word.encode("cp932").ljust(width, b"\0") for word in words)

    slopes, offsets = np.array([2e-6, 1e-3], "<f4"), np.array([0.01, -1], "<f4")
    raw = np.round((np.c_[Z, F] - offsets) / slopes) if raw is None else raw
    about = record(1, 62, 0, b"", 4) + record(1, 70, 0, b"spare", 4)
    about += record(2, 3, 3, slopes.tobytes()) + record(2, 4, 3, offsets.tobytes())
    about += record(2, 5, 0, texts("mN", 10)) + record(2, 48, 1, struct.pack("<hh", 1, 2))
    about += record(2, 49, 0, texts(names, 40))
    block = record(16, 3, 0, b"20240131120000\0\0") + record(16, 30, 8, struct.pack("<q", len(raw)))
    lines = ['"EDX-100A        "', '"01.00 "', '""', 2, 2, int(RATE), '"Hz"', '"short"', '""', 1]
    head = "\r\n".join(map(str, [*lines, '""', '""', len(about), len(block), 0, ""]))
    data = record(17, 2, 1, raw.astype("<i2").tobytes(), 8)
    path.write_bytes(head.encode().ljust(255) + b"\x1a" + about + block + data)


WRITERS = {
    "hdf5": hdf5,
    "hdf5-gzip": lambda path: hdf5(path, compression="gzip", chunks=(100,)),
    "netcdf3": lambda path: netcdf(path, "scipy"),
    "netcdf4": lambda path: netcdf(path, "h5netcdf"),
    "mat4": lambda path: mat(path, format="4"),
    "mat5": mat,
    "mat7": lambda path: mat(path, do_compression=True),
    "mat73": mat73,
    "tdms": tdms,
    "catman": catman,
    "ks2": ks2,
    "xlsx": xlsx,
}
