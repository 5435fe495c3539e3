"""Loggers' text files, written here from descriptions of their layouts, with known contents."""

import numpy as np
import pytest
from text_forms import saved

import tanklab

TIME = np.arange(400) / 200
Z, FORCE = np.round(50 * np.cos(9 * TIME), 2), np.round(120 * np.sin(9 * TIME), 2)


def rows(pattern, decimal="."):
    lines = (
        pattern.format(
            n=i + 1, t=t, s=i // 200, ms=i % 200 * 5, z=z, f=f, sign="+-"[int(z < 0)], size=abs(z)
        )
        for i, (t, z, f) in enumerate(zip(TIME, Z, FORCE, strict=True))
    )
    return [line.replace(".", decimal) for line in lines]


KYOWA = [
    '"ID番号","EDX-100A"',
    '"試験日時","2022/01/24","12:10:45"',
    '"測定CH数",2',
    '"サンプリング周波数(Hz)",200',
    '"集録データ数/CH",400',
    '"CH名称","z","Fz"',
    '"CH No","CH1","CH2"',
    '"校正係数",2,2',
    '"単位","mm","N"',
    '"オフセット",0,0',
]
KYOWA_ENGLISH = ["[Sampling Frequency (Hz)],200", "[CH Name],z,Fz", "[Offset],0,0", "[Unit],mm,N"]
KEYENCE = [
    "#BeginHeader,6",
    "サンプリング周期,5ms",
    "データ数,400",
    "チャンネル番号,,z,Fz",
    '単位,,"mm","N"',
    "#EndHeader,日時(μs),z,Fz",
]
MARKS = ["#BeginMark,3", "CH名,コメント,値,単位,日時,日時(μs)", "#EndMark"]
GRAPHTEC = [
    "Vendor,GRAPHTEC Corporation",
    "Sampling interval,5ms",
    "Total data points,400",
    "CH,Signal name,Input,Range,Filter,Span,,",
    'CH1," CH 1",DC,1V,Off,1,-1,mm',
    "Data",
    "Number,Date&Time,ms,z,Fz,Alarm1-10,AlarmOut",
    "NO.,Time,ms,mm,N,A1234567890,A1234",
    *rows("{n},2024/05/01 10:00:{s:02},{ms},{sign}{size:7.2f},{f:+.2f},LLLL,LLLL"),
]
HIOKI = [
    '"File name","WAVE0001.CSV","V 1.00"',
    '"Trigger Time","\'12-07-01 09:14:03"',
    '"Ch","Mode","Range"',
    '"z","Voltage","100mV"',
    '"Time","z[mm]","Fz[N]",',
    *rows("{t:.9E},{z: .5E},{f: .5E},"),
]
YOKOGAWA = [
    '"TraceName"  ,"z   ","Fz  "',
    '"BlockSize"  ,400   ,400',
    '"VUnit"      ,"mm  ","N   "',
    '"HResolution",5.0E-03,5.0E-03',
    "",
]
CATMAN = [
    "HBM_CATMAN_DATAFILE_40",
    "",
    "CHANNELS: 3",
    "MAXLINES: 400   ",
    "",
    "z\tFz\tTime  1 - default sample rate",
    "mm\tN\ts",
    "\t".join(["T0 =05.11.2024 12:13:58"] * 3),
    "\t".join(["dt =5 ms"] * 3),
    "0\t0\t0",
    "",
    *rows("{z:.3f}\t{f:.3f}\t{t:.2f}\t", ","),
]
SEGMENT = [
    "Channels\t2",
    "Samples\t7\t7",
    "Y_Unit_Label\tmm\tN",
    "Delta_X\t0.005\t0.005",
    "***End_of_Header***",
    "X_Value\tz\tFz\tComment",
]
LVM, LVM_ROWS = ["LabVIEW Measurement", "***End_of_Header***", ""], rows("{t:.6f}\t{z}\t{f}")
FILES = {
    "Kyowa, seconds": KYOWA + rows("{t:.3f},{z},{f}"),
    "Kyowa, sample numbers": KYOWA + rows("{n},{z},{f}"),
    "Kyowa, no time": KYOWA + rows("{z},{f}"),
    "Kyowa, English": KYOWA_ENGLISH + rows("{t:.3f},{z},{f}"),
    "Keyence, calendar": KEYENCE + rows("2023/05/17 16:37:{s:02},{ms:03}000,{z},{f}") + MARKS,
    "Keyence, elapsed": KEYENCE + rows("0日 00時00分{s:02}秒,{ms:03}000,{z},{f}") + MARKS,
    "Graphtec, whole": GRAPHTEC,
    "Graphtec, no preamble": GRAPHTEC[6:],
    "Hioki, whole": HIOKI,
    "text, Hioki's with no preamble": HIOKI[4:],
    "Yokogawa, times": YOKOGAWA + rows("  {t:.5E},  {z:.4E},  {f:.4E},"),
    "Yokogawa, no time": YOKOGAWA + rows(",  {z:.4E},  {f:.4E},"),
    "catman, rounded time": CATMAN,
    "LabVIEW, no time": LVM + SEGMENT + rows("\t{z}\t{f}", ","),
    "LabVIEW, segments": [*LVM, *SEGMENT, *LVM_ROWS[:200], "\t", *SEGMENT, *LVM_ROWS[200:]],
    "text, a stated rate": ["Sampling rate: 0.2 kHz", "z [mm],Fz [N]", *rows("{z},{f}")],
    "text, a stated step": ["# dt = 5 ms", "z [mm],Fz [N]", *rows("{z},{f}")],
}


@pytest.mark.parametrize("name", FILES)
def test_a_logger_gives_rate_names_and_units(tmp_path, name):
    found = tanklab.inspect(saved(tmp_path, FILES[name], "cp932"))
    assert found.format.startswith(name.partition(",")[0]) and not found.flags
    assert [(c["name"], c["unit"]) for c in found.channels] == [("z", "mm"), ("Fz", "N")]
    for key, truth in (("time", TIME), ("z", Z), ("Fz", FORCE)):
        np.testing.assert_allclose(found.recording[key], truth, atol=1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "Kyowa, seconds",
        "Keyence, calendar",
        "Graphtec, whole",
        "Yokogawa, times",
        "catman, rounded time",
    ],
)
def test_fewer_rows_than_the_header_promises(tmp_path, name):
    (flag,) = tanklab.inspect(saved(tmp_path, FILES[name][:-100], "cp932")).flags
    assert flag.code == "truncated" and "promises 400" in flag.message


@pytest.mark.parametrize("marker", ["+++++++", "BURNOUT"])
def test_graphtec_marks_over_range(tmp_path, marker):
    lines = [line.replace("+  50.00", marker, 1) for line in GRAPHTEC]
    flag = tanklab.inspect(saved(tmp_path, lines)).flags[0]
    assert flag.code == "over_range" and "line 9" in flag.message


@pytest.mark.parametrize("lost", ["0.000", "NULL"])
@pytest.mark.parametrize(("before", "after"), [("", ""), ("{n}\t{t:.5f}\t", "\tMeasured")])
def test_a_marker_that_qualisys_lost_is_missing(tmp_path, lost, before, after):
    head = ["NO_OF_FRAMES\t400", "FREQUENCY\t200", "MARKER_NAMES\tbow", "TRAJECTORY_TYPES\tMixed"]
    data = rows(before + "{z:.3f}\t{f:.3f}\t1.000" + after)
    data[0] = rows(before + "\t".join([lost] * 3) + after)[0]
    recording = tanklab.read(saved(tmp_path, head + data))
    np.testing.assert_allclose(recording["bow Y"], [np.nan, *FORCE[1:]])
    np.testing.assert_allclose(recording["time"], TIME)
    assert recording["bow Y"].attrs["units"] == "mm"


def test_labview_channels_keep_their_own_step_and_start(tmp_path):
    head = [*SEGMENT[:3], "X0\t0\t0.25", "Delta_X\t0.005\t0.003333", *SEGMENT[4:]]
    recording = tanklab.read(saved(tmp_path, LVM + head + rows("\t{z}\t{f}")))
    np.testing.assert_allclose(recording[recording["z"].dims[0]], TIME)
    np.testing.assert_allclose(recording[recording["Fz"].dims[0]], 0.25 + np.arange(400) / 300)
