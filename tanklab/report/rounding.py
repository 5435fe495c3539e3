"""Numbers rounded to their uncertainty."""

import math


def rounded(value: float, u: float = math.nan, *others: float) -> list[str]:
    """`value`, `u` and `others`, to the second figure of `u`; without one, to five figures."""
    numbers = (value, u, *others)
    if not math.isfinite(value) or not math.isfinite(u) or u <= 1e-10 * abs(value):
        return [f"{n:.5g}" if math.isfinite(n) else "" for n in numbers]
    place = int(f"{u:.1e}".split("e")[1]) - 1
    size = math.floor(math.log10(max(abs(value), u)))
    power = 0 if -5 < size < 7 else size
    tail = f"e{power}" if power else ""
    return [
        f"{round(n, -place) / 10.0**power + 0.0:.{max(0, power - place)}f}{tail}"
        if math.isfinite(n)
        else ""
        for n in numbers
    ]
