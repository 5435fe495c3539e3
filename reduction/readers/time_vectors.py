"""Which time vector and which stated rate belong to each array of a file."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from reduction.errors import ReadError
from reduction.flags import Flag
from reduction.readers.clocks import rises
from reduction.readers.names import matches, time_rank, unit_in_name
from reduction.readers.options import ReadOptions
from reduction.readers.variables import Group, Tree, Variable, stated_rates
from reduction.units import plain_size

_TIME_WORDS = {"t", "time", "times", "timestamp", "timestamps", "tout", "tvec", "timevec"}


def is_time(variable: Variable, options: ReadOptions) -> bool:
    """Whether it is a vector of times: by its type, or by its name or unit, such as `t_force`."""
    values, name, unit = variable.values, variable.name, variable.unit
    if values.size != max(values.shape) or variable.time is not None:
        return False
    if values.dtype.kind in "Mm" or time_rank(name, unit) == 2 or _is_named(variable, options):
        return True
    if variable.rate:
        return False
    if time_rank(name, unit):
        return rises(values.ravel()[:5000].astype(float))
    timelike = _words(name) & _TIME_WORDS and (not unit or plain_size(unit, "s"))
    return bool(timelike and (np.diff(values.ravel().astype(float)) > 0).mean() > 0.99)


def with_times(columns: list[Variable], tree: Tree, options: ReadOptions) -> list[Variable]:
    """The columns in sets, each after a copy of its time vector that stands in their group."""
    times: dict[Group, list[Variable]] = defaultdict(list)
    data: dict[Group, list[Variable]] = defaultdict(list)
    for column in columns:
        (times if is_time(column, options) else data)[column.group].append(column)
    every = [time for members in times.values() for time in members]
    named = [time for time in every if _is_named(time, options)]
    apart = [time for time in every if time.group not in data]
    aside = _rates(tree, [place for place in tree.facts if place not in data])
    found, used = [], set()
    for group, members in data.items():
        above = (_rates(tree, [group[:depth]]) for depth in range(len(group), -1, -1))
        _share_rate(next(filter(None, above), aside), members, times[group], tree)
        sets: dict[int, tuple[Variable | None, list[Variable]]] = {}
        for member in members:
            own = [time for time in named if time.group == group]
            choices = [own, named, times[group], apart if member.rate else every]
            time = _time_of(member, choices, options)
            sets.setdefault(id(time), (time, []))[1].append(member)
        for time, followers in sets.values():
            if time and not _overruled(time, followers, options):
                found.append(_marked(time, group, options))
                if found[-1].name != time.name:
                    tree.notes.append(f"'{time.name}' was taken for 'time'.")
            found += followers
        used |= set(sets)
    return found + [time for time in every if id(time) not in used or _is_named(time, options)]


def _words(name: str) -> set[str]:
    """`tForce_2` -> t, force, 2."""
    return {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)}


def _is_named(variable: Variable, options: ReadOptions) -> bool:
    path = "/".join((*variable.group, variable.name))
    return bool(options.time and matches(options.time, [variable.name, path]))


def _rates(tree: Tree, places: list[Group]) -> dict[str, float]:
    return {
        repr("/".join((*place, key))): rate
        for place in places
        for key, rate in stated_rates(tree.facts.get(place, {})).items()
    }


def _share_rate(
    stated: dict[str, float], members: list[Variable], times: list[Variable], tree: Tree
) -> None:
    """Give a stated rate to the arrays of the group's main length; others may have another."""
    members = [v for v in members if not v.rate and v.time is None]
    lengths = {time.values.size for time in times}
    if not stated or not members or len(lengths) > 1:
        return
    key, rate = next(iter(stated.items()))
    if max(stated.values()) > 1.001 * min(stated.values()):
        tree.notes.append(f"No rate was taken from {' and '.join(stated)}, which disagree.")
        return
    tree.notes.append(f"The file states a rate of {rate:.9g} Hz, in {key}.")
    longest = max(lengths or {v.values.size for v in members})
    for variable in members:
        if 0.99 * longest <= variable.values.size <= longest:
            variable.rate = rate


def _time_of(
    variable: Variable, choices: list[list[Variable]], options: ReadOptions
) -> Variable | None:
    """The closest in place and name, from the first choice that has any of the right length."""
    fitting = ([time for time in choice if _fits(time, variable)] for choice in choices)
    times = next(filter(None, fitting), [])
    if not times or variable.time is not None:
        return None
    scores = [_closeness(time, variable) for time in times]
    best, *rivals = [t for t, score in zip(times, scores, strict=True) if score == max(scores)]
    for rival in rivals:
        if not options.rate and not np.array_equal(rival.values, best.values):
            one, other = ("/".join((*time.group, time.name)) for time in (best, rival))
            raise ReadError(
                f"the time of '{variable.name}' could be '{one}' or '{other}'; give time="
            )
    return best


def _fits(time: Variable, variable: Variable) -> bool:
    declared = any(time.dims) and any(variable.dims)
    return time.values.size == variable.values.size and (not declared or time.dims == variable.dims)


def _closeness(time: Variable, variable: Variable) -> tuple[int, ...]:
    depth = sum(time.group[: n + 1] == variable.group[: n + 1] for n in range(len(time.group)))
    shared = _words(time.name) & _words(variable.name.partition(".")[0]) - _TIME_WORDS
    return (
        depth,
        -len(time.group),
        len(shared),
        time_rank(time.name, time.unit),
        time.name.startswith(("t", "Time", "Zeit")),
    )


def _overruled(time: Variable, followers: list[Variable], options: ReadOptions) -> bool:
    """Even calendar stamps a few per cent off the stated rate: trust the converter's clock."""
    rate = followers[0].rate
    if not rate or time.values.dtype.kind != "m" or options.time or options.rate:
        return False
    steps = np.diff(time.values) / np.timedelta64(1, "s") * rate
    if not (np.ptp(steps) < 0.1 and 0.01 < abs(steps.mean() - 1) < 0.05):
        return False
    message = (
        f"The file states {rate:.6g} Hz, which was used, but the stamps in '{time.name}' run at "
        f"{rate / steps.mean():.6g} Hz. If they are right, give time={time.name}."
    )
    for variable in followers:
        variable.rate, variable.start = rate, float(time.values[0] / np.timedelta64(1, "s"))
        variable.flags = [*variable.flags, Flag("rate_mismatch", message)]
    return True


def _marked(time: Variable, group: Group, options: ReadOptions) -> Variable:
    """A copy in `group`, under a name that leaves no doubt that it is time."""
    sure = time_rank(time.name, time.unit) == 2 or _is_named(time, options)
    name, unit = time.name if sure else "time", time.unit or unit_in_name(time.name)
    return replace(time, group=group, name=name, unit=unit, rate=None)
