"""The sampling rate that the lines above the data state."""

import re
from collections.abc import Sequence

from reduction.readers.names import folded
from reduction.units import plain_size

_STATED = re.compile(
    r"(?:^|[,;\t#%]|  )[\s\"\[]*(?:"
    r"(?P<rate>(?:sampl(?:e|ing)|scan|acquisition|data)[ _]?(?:rate|freq(?:uency|\.)?)|fs"
    r"|(?:abtast|mess)rate|sampled at|サンプリング周波数)"
    r"|sampl(?:e|ing)(?:[ _]?(?:interval|period))?|dt|delta[ _]?t|time[ _]?step"
    r"|サンプリング(?:周期|間隔)|測定間隔)\s*(?:[\[(](?P<before>[\w/]+)[\])])?[\s\"\]:=,;]*"
    r"(?P<number>\d+(?:[ '’]\d{3})*(?:[.,]\d+)*(?:e[-+]?\d+)?)[\s\",;\[(]*(?P<after>[^\W\d][\w/]*)?"
)


def stated_rate(lines: Sequence[str], decimals: str = ".") -> float | None:
    """The rate in a line such as 'Sampling rate: 200 Hz' or 'dt = 5 ms', if all such agree.

    1,000 and 1.000 count only if their mark is among the `decimals` of the data.
    """
    rates = set()
    for line in lines[:500]:
        for found in _STATED.finditer(folded(line[:2000].replace("\t", ";"))):
            text = re.sub("[ '’]", "", found["number"])
            either = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", text)
            if (either and either[1] not in decimals) or len(re.findall("[.,]", text)) > 1:
                continue
            number, unit = float(text.replace(",", ".")), found["before"] or found["after"]
            size = plain_size(unit or "Hz", "Hz" if found["rate"] else "s")
            if size and 0 < number < 1e12:
                rates.add(number * size if found["rate"] else rate_of_step(number * size))
    return min(rates) if rates and max(rates) < 1.001 * min(rates) else None


def rate_of_step(step: float) -> float:
    """1 / step, or the round rate of which the step is a rounding, as 3.333 ms is of 300 Hz."""
    figures = len(f"{step:.9e}".partition("e")[0].replace(".", "").rstrip("0"))
    rate = float(f"{1 / step:.2g}")
    rounds_to_it = f"{1 / rate:.{figures - 1}e}" == f"{step:.{figures - 1}e}"
    return rate if figures > 3 and rounds_to_it else 1 / step
