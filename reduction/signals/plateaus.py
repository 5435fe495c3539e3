"""The stretches over which an oscillation keeps its amplitude and its frequency."""

from dataclasses import dataclass

import numpy as np

from reduction.signals.envelope import HOPS, Envelope

AMPLITUDE_RANGE = 0.04  # highest less lowest, over the level
FREQUENCY_RANGE = 0.025
GROWTH = 0.006  # a cycle
LOWEST_LEVEL = 0.15  # over the record's highest
FEWEST_CYCLES = 2.75
ENOUGH_CYCLES = 5


@dataclass(frozen=True)
class Plateau:
    """A steady stretch, and the amplitude and period on it. A `rough` one needed slack."""

    start: float
    end: float
    level: float
    period: float
    rough: bool

    @property
    def cycles(self) -> float:
        return (self.end - self.start) / self.period


def plateaus(env: Envelope, slack: float = 1.0, most: int = 2) -> list[Plateau]:
    """The first steady stretches, in order of time. `slack` multiplies every limit."""
    rows = np.vstack([env.tracks, env.detuning])
    wander = slack * FREQUENCY_RANGE + 6 * min(env.scatter(rows[-1:])[0], 0.01)
    allowed = np.vstack(
        [
            slack * AMPLITUDE_RANGE * env.scales + 5 * env.noise[:, None],
            np.full(env.time.size, wander),
        ]
    )
    lowest = max(LOWEST_LEVEL * np.quantile(env.amplitude, 0.98), 8 * env.noise[0])
    shortest = round((FEWEST_CYCLES - 1) * HOPS) + 1
    if env.time.size < shortest:
        return []

    def reach(first: int) -> int:
        """The index past the stretch from `first` that stays within the ranges."""
        part = rows[:, first:]
        ranges = np.maximum.accumulate(part, axis=1) - np.minimum.accumulate(part, axis=1)
        return first + int(np.count_nonzero((ranges <= allowed[:, [first]]).all(axis=0)))

    ranges = np.ptp(np.lib.stride_tricks.sliding_window_view(rows, shortest, axis=1), axis=2)
    opens = (ranges <= allowed[:, : ranges.shape[1]]).all(axis=0)
    found: list[Plateau] = []
    resume = 0
    for first in np.flatnonzero(opens & (env.amplitude[: opens.size] > lowest)).tolist():
        if first < resume or len(found) == most:
            continue
        # The first stretch may open on the ramp's shoulder; a later start can reach further.
        starts = range(first, min(reach(first), first + 8 * HOPS))
        start = max(starts, key=lambda i: reach(i) - i)
        lo, hi = _trimmed(env, start, reach(start), shortest)
        if _is_level(env, lo, hi, slack):
            found.append(_plateau(env, lo, hi, slack))
            resume = reach(start)
        else:
            resume = first + HOPS
    return found


def _trimmed(env: Envelope, lo: int, hi: int, shortest: int) -> tuple[int, int]:
    """Drop the shoulders: the ends that stand further off the level than the rest scatters."""
    for _ in range(2):
        part = env.tracks[:, lo:hi]
        off = abs(part - np.median(part, axis=1, keepdims=True))
        limit = np.max([3.7 * np.median(off, axis=1), 2.5 * env.noise, 3e-3 * env.scales[:, lo]], 0)
        excess = (off / limit[:, None]).max(axis=0)
        # A swing near an end goes too, even if the signal passes through the level again after it.
        swings, third = np.flatnonzero(excess > 1.6), excess.size // 3
        excess[: swings[swings < third].max(initial=0)] = np.inf
        excess[swings[swings >= excess.size - third].min(initial=excess.size) :] = np.inf
        kept = np.flatnonzero(excess <= 1)
        if kept.size >= shortest:
            lo, hi = lo + int(kept[0]), lo + int(kept[-1]) + 1
    return lo, hi


def _is_level(env: Envelope, lo: int, hi: int, slack: float) -> bool:
    """Whether the stretch is no mere slice of a slow ramp or decay."""
    cycle = (np.arange(hi - lo) - (hi - lo - 1) / 2) / HOPS
    slopes = env.tracks[:, lo:hi] @ cycle / (cycle @ cycle)
    limits = slack * GROWTH * env.scales[:, lo] + 2 * env.noise / np.sqrt(cycle @ cycle / HOPS)
    return bool((abs(slopes) <= limits).all())


def _plateau(env: Envelope, lo: int, hi: int, slack: float) -> Plateau:
    start = env.span[0] if lo == 0 else env.time[lo] - env.period / 2
    end = env.span[1] if hi == env.time.size else env.time[hi - 1] + env.period / 2
    period = env.period / (1 + env.detuning[lo:hi].mean())
    return Plateau(
        float(start), float(end), float(np.median(env.amplitude[lo:hi])), float(period), slack > 1
    )


def first_plateau(env: Envelope) -> Plateau | None:
    """The first plateau. A rough one is taken if no better exists, or only long after it."""
    best = _settled(plateaus(env))
    if best and cycles_waited(env, best) < ENOUGH_CYCLES:
        return best
    rough = _settled(plateaus(env, slack=2.5))
    if best and rough and rough.cycles >= 4 and best.start - rough.end > 3 * best.period:
        return rough
    return best or rough


def cycles_waited(env: Envelope, plateau: Plateau) -> float:
    """How many cycles before the plateau the signal first came near its level."""
    reached = env.time[np.argmax(env.amplitude >= 0.9 * plateau.level)]
    return float(plateau.start - reached) / plateau.period


def _settled(found: list[Plateau]) -> Plateau | None:
    """The first plateau, unless it is the brief crest of an overshoot just before a longer one."""
    if len(found) > 1:
        first, second = found[:2]
        adjoins = second.start - first.end < 3 * first.period
        alike = abs(second.level / first.level - 1) < 0.15
        if first.cycles < ENOUGH_CYCLES and second.cycles > 2 * first.cycles and adjoins and alike:
            return second
    return found[0] if found else None
