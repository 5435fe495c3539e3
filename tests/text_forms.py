"""Write a recording as delimited text in many forms, with none of the readers' code."""

import datetime
from dataclasses import dataclass

import numpy as np

START = datetime.datetime(2024, 3, 31, 23, 59, 57)
CHOICES = {
    "encoding": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932", "cp1252"],
    "delimiter": [",", "\t", ";", " ", "   ", ", "],
    "decimal": [".", ","],
    "end": ["\n", "\r\n", "\r", "\r\r\n"],
    "above": ["", "title", "comments", "preamble", "table"],
    "below": ["", "remark", "statistics", "separators"],
    "units": ["[]", "()", "row", "[row]"],
    "time": ["s", "ms", "rounded", "coarse", "clock", "iso", "fraction", "unix"],
    "index": [False, True],
    "trailing": [False, True],
    "empty_rows": [False, True],
    "quoted": [False, True],
    "numbers": [".6f", ".7e", ".9g"],
}


@dataclass(frozen=True)
class Form:
    encoding: str = "utf-8"
    delimiter: str = ","
    decimal: str = "."
    end: str = "\n"
    above: str = ""
    below: str = ""
    units: str = "[]"
    time: str = "s"
    index: bool = False
    trailing: bool = False
    empty_rows: bool = False
    quoted: bool = False
    numbers: str = ".6f"

    @classmethod
    def random(cls, rng):
        chosen = {key: values[rng.integers(len(values))] for key, values in CHOICES.items()}
        if "," in chosen["delimiter"] and not chosen["quoted"]:
            chosen["decimal"] = "."
        if not chosen["delimiter"].strip(" "):
            chosen["index"] = False
        return cls(**chosen)


def _time_columns(form, time):
    if form.time in ("clock", "iso", "fraction"):
        stamps = [START + datetime.timedelta(seconds=t) for t in time]
        if form.time == "fraction":
            whole = [f"{stamp:%Y/%m/%d %H:%M:%S}" for stamp in stamps]
            return [("Date", "", whole), ("Fraction", "us", [f"{s:%f}" for s in stamps])]
        pattern = "%H:%M:%S.%f" if form.time == "clock" else "%Y-%m-%dT%H:%M:%S.%f"
        return [("Time", "", [f"{stamp:{pattern}}" for stamp in stamps])]
    scale, shift, places, unit = {
        "s": (1, 0, 6, "s"),
        "ms": (1e3, 0, 3, "ms"),
        "rounded": (1, 0, 3, "s"),
        "coarse": (1, 0, 1, "s"),
        "unix": (1, 1.7e9, 6, "s"),
    }[form.time]
    return [("Time", unit, [f"{scale * t + shift:.{places}f}" for t in time])]


def write(path, form, time, channels):
    """`channels` is a list of (name, unit, values)."""
    columns = _time_columns(form, time)
    columns += [(n, u, [f"{v:{form.numbers}}" for v in values]) for n, u, values in channels]
    if form.index:
        columns.insert(0, ("", "", [str(i) for i in range(len(time))]))
    blanks = not form.delimiter.strip(" ")

    def line(cells):
        cells = [f'"{cell}"' if form.quoted else cell for cell in cells]
        return form.delimiter.join(cells) + form.delimiter * form.trailing

    if "row" in form.units:
        units = [
            f"[{u}]" if u and form.units != "row" else u or "-" * blanks for _, u, _ in columns
        ]
        head = [line([name for name, _, _ in columns]), line(units)]
    else:
        left, right = form.units
        head = [line([f"{n} {left}{u}{right}" if u else n for n, u, _ in columns])]
    cells = zip(*(cells for _, _, cells in columns), strict=True)
    rows = [line([cell.replace(".", form.decimal) for cell in row]) for row in cells]
    if form.empty_rows:
        for at in (len(rows) // 2, 3, 0):
            rows.insert(at, "")
    above = {
        "": [],
        "title": ["Plate 5, run 12; depth 1.5 m", ""],
        "comments": ["# tank B", "# 2024-03-31 23:59", "#"],
        "preamble": [line(["Operator", "Kim"]), line(["Gain", *["2"] * (len(columns) - 1)]), "3"],
        "table": [line(["A", "B"]), line(["1", "2"]), line(["3", "4"]), ""],
    }[form.above]
    below = {
        "": [],
        "remark": ["", "End of data, 2 alarms"],
        "statistics": [line([name, *["7"] * (len(columns) - 1)]) for name in ("Max", "Min")],
        "separators": [form.delimiter * (len(columns) - 1)] * 3,
    }[form.below]
    text = form.end.join([*above, *head, *rows, *below, ""])
    path.write_bytes(text.encode(form.encoding))
    return path


def forced_run(rate=200.0, seconds=8.0):
    """Time, displacement in m and force in N of a plate with an added mass and a drag."""
    time, omega = np.arange(round(rate * seconds)) / rate, 2 * np.pi / 1.1
    z, speed = 0.05 * np.sin(omega * time), 0.05 * omega * np.cos(omega * time)
    return time, z, 70 * omega**2 * z - 600 * speed * abs(speed)


PLATE = {"displacement": "z", "force": "Fz", "breadth": 0.5, "mass": 8}

HEAD = "time [s],z [mm],Fz [N]"
ROWS = [f"{i / 100:.2f},{50 * np.cos(i / 20):.4f},{120 * np.sin(i / 20):.4f}" for i in range(400)]


def saved(folder, lines, encoding="utf-8", name="run.csv"):
    path = folder / name
    path.write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
    return path
