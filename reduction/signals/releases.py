"""Where a record swings freely: its releases, found from its turning points."""

from dataclasses import dataclass

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.signals.period import evened
from reduction.signals.signal import Signal
from reduction.signals.smoothing import running_mean, turning_points, white_noise

LEAST_RELEASE = 0.1  # of the largest swing
FULL_DECAY = 4  # swings, below which only linear damping can be told


@dataclass(frozen=True)
class Release:
    """A stretch of free swings. `turns` holds the times of its turning points, and `levels` them.

    `start` is early in the first swing, and `reach` is how far a fit may try to follow the motion.
    """

    start: float
    reach: float
    period: float
    turns: Array
    levels: Array

    @property
    def swings(self) -> int:
        return self.turns.size - 1


@dataclass(frozen=True)
class _Swings:
    """Every swing from one turning point to the next, in a smoothed copy of the record."""

    time: Array
    y: Array
    turns: Array
    noise: float

    @property
    def sizes(self) -> Array:
        return abs(np.diff(self.y[self.turns]))

    def passing(self, share: float) -> Array:
        """When each swing has gone a share of its way."""
        times = []
        for first, last in zip(self.turns[:-1], self.turns[1:], strict=True):
            gone = (self.y[first : last + 1] - self.y[first]) / (self.y[last] - self.y[first])
            at = np.flatnonzero(gone[: np.argmax(gone > max(share, 0.5)) + 1] <= share)[-1]
            times.append(np.interp(share, gone[at : at + 2], self.time[first + at :][:2]))
        return np.array(times)

    def periods(self) -> Array:
        """A cosine takes a sixth of its period over the middle half of a swing."""
        return 6 * (self.passing(0.75) - self.passing(0.25))


def find_releases(signal: Signal) -> list[Release]:
    """Every release, in the order of time. Rest, a push and a hold by hand are passed over."""
    swings, period = _swings(signal)
    sizes, middles, periods = swings.sizes, swings.passing(0.5), swings.periods()
    slack = 5 * swings.noise
    # Whether each swing is what free motion would make of the one before it.
    follows = (abs(np.diff(middles) / (period / 2) - 1) < 0.35) & (periods[:-1] < 1.6 * period)
    shrinks = follows & (sizes[1:] < 1.03 * sizes[:-1] + slack)
    starts, taken, found = swings.passing(0.15), np.zeros(sizes.size, bool), []
    for largest in np.argsort(-sizes):
        if taken[largest] or sizes[largest] < max(LEAST_RELEASE * sizes.max(), 4 * slack):
            continue
        last = _run(shrinks & ~taken[1:], largest)
        chain = follows.size - _run((follows & ~taken[:-1])[::-1], follows.size - largest)
        earliest = chain + _push_start(sizes[chain : largest + 1], slack)
        level = np.flatnonzero(sizes[largest : last + 1] >= sizes[largest] - slack / 2)
        first = largest + level[-1]
        if last - first < 2 and last - earliest >= 2 * FULL_DECAY:
            first = earliest  # it never decays
        elif earliest < first - 1 and last - first > 2 * FULL_DECAY:
            first += 1  # a hand that rocked the body may stay on for the largest swing
        taken[earliest : last + 1] = True
        unbroken = follows.size - _run(follows[::-1], follows.size - earliest)
        if not _is_ripple(sizes[unbroken:earliest], sizes[largest]):
            found.append(_release(swings, first, last, starts, middles, period))
    return _free(sorted(found, key=lambda release: release.start), signal)


def _push_start(sizes: Array, slack: float) -> int:
    """What leads up to the last of these swings is a push or a drive, back to any earlier decay."""
    lowest = np.minimum.accumulate(sizes[::-1])[::-1]
    since = int(np.flatnonzero(sizes > 1.5 * lowest + 2 * slack).max(initial=0))
    trough = since + int(np.argmin(sizes[since:]))
    decayed = sizes[: trough + 1].max() > 1.05 * sizes[trough] + 2 * slack
    return min(trough + 1, sizes.size - 1) if decayed else 0


def _is_ripple(before: Array, size: float) -> bool:
    """Whether a swing only revives the long decay before it a little, as waves or a touch do."""
    if not before.size or before.size - before.argmax() < 2 * FULL_DECAY:
        return False
    return size < min(2 * before[-1], before.max())


def _run(links: Array, first: int) -> int:
    """The last swing that an unbroken chain of links reaches from `first`."""
    return first + int(np.argmin(np.append(links[first:], False)))


def _release(
    swings: _Swings, first: int, last: int, starts: Array, middles: Array, period: float
) -> Release:
    if last > first + 1:
        period = 2 * float(np.median(np.diff(middles[first : last + 1])))
    turns = swings.time[swings.turns[first : last + 2]]
    # A hold before the first swing, or rest after the last, hides where it turns.
    turns[0] = max(turns[0], middles[first] - period / 4)
    turns[-1] = min(turns[-1], middles[last] + period / 3)
    reach = turns[-1] + (1 if last > first else 4) * period
    if last + 1 < starts.size:
        reach = max(turns[-1], min(reach, starts[last + 1] - period / 2))
    return Release(starts[first], reach, period, turns, swings.y[swings.turns[first : last + 2]])


def _swings(signal: Signal) -> tuple[_Swings, float]:
    """The swings that stand clear of the noise, and a rough period."""
    time, values = evened(signal)
    noise, step = white_noise(values), time[1] - time[0]
    samples = max(1.0, min((50 * noise / np.ptp(values)) ** 2, time.size / 50))
    period = 0.0
    for share in (0.3, 0.3, 0.004):
        y = running_mean(values, samples)
        left = noise / np.sqrt(2 * int(samples / 2) + 1)
        swings = _Swings(time, y, turning_points(y, max(share * np.ptp(y), 9 * left)), left)
        if not swings.turns.size:
            raise ReductionError(
                f"'{signal.name}' has no swing that stands clear of its noise; check the channel, "
                "start= and end="
            )
        if share > 0.1:
            period = _rough_period(swings)
            samples = period / 8 / step
    return swings, period


def _rough_period(swings: _Swings) -> float:
    """From the pace of the large swings; of few, the quickest is the free one."""
    periods, gaps = swings.periods(), 2 * np.diff(swings.passing(0.5))
    period = float(np.median(periods) if periods.size > 4 else periods.min())
    near = gaps[(gaps > 0.6 * period) & (gaps < 1.7 * period)]
    return float(np.median(near)) if near.size else period


def _free(found: list[Release], signal: Signal) -> list[Release]:
    """Those that swing on. If none does, the last: the way back of a heavily damped body."""
    if not found:
        raise ReductionError(f"'{signal.name}' has no release that stands well clear of its noise")
    most = max(release.swings for release in found)
    kept = [release for release in found if release.swings >= min(most, max(2, most // 4), 6)]
    if most > 1:
        return kept
    size = [abs(release.levels[1] - release.levels[0]) for release in kept]
    return [[r for r, s in zip(kept, size, strict=True) if s > 0.7 * max(size)][-1]]
