"""The window of a periodic signal: its first steady stretch, and the period within it.

The first, because in a tank everything later is mixed with reflections, which can settle into a
second and false plateau.
"""

from collections.abc import Sequence

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.flags import Flag
from reduction.signals.envelope import Envelope, envelope
from reduction.signals.harmonics import Window
from reduction.signals.period import candidate_periods, coarse, evened, refine_period, spectrum
from reduction.signals.plateaus import LOWEST_LEVEL, Plateau, first_plateau
from reduction.signals.signal import Signal
from reduction.signals.window_flags import late_flags, purity_flags, unsteady_flags

_FEWEST_SAMPLES_A_CYCLE = 3


def find_window(
    signal: Signal,
    period: float | None = None,
    start: float | None = None,
    end: float | None = None,
    others: Sequence[Signal] = (),
) -> tuple[Window, list[Flag]]:
    """The window to analyse, and any doubts about it. What is given is kept; the rest is found.

    `others` must be steady in it too.
    """
    inside = signal.between(start, end)
    time, values = evened(inside)
    channels = [values, *(_beside(inside, other, time, values) for other in others)]
    shortest, longest = _FEWEST_SAMPLES_A_CYCLE * inside.step, (time[-1] - time[0]) / 0.95
    if period and not shortest <= period <= longest:
        raise ReductionError(
            f"period={period:g} must lie between {shortest:.4g} s (three samples) and "
            f"{longest:.4g} s (the length of the record)"
        )
    guesses = [period] if period else [p for p in candidate_periods(time, values) if p >= shortest]
    if not guesses:
        raise ReductionError(f"'{signal.name}' shows no oscillation that its sampling resolves")
    if start is not None and end is not None:
        env, plateau = envelope(time, channels, guesses[0]), None
    else:
        env, plateau = _earliest(time, channels, guesses, fixed=period is not None)
    lo, hi = (plateau.start, plateau.end) if plateau else _strong_stretch(env)
    lo = lo if start is None else max(start, time[0] - inside.step)
    hi = hi if end is None else min(end, time[-1] + inside.step)
    part = slice(*np.searchsorted(time, [lo, hi + 1e-9]))
    flags: list[Flag] = []
    if period is None:
        guess = plateau.period if plateau else env.period
        period, flags = _fundamental(time[part], values[part], guess)
    window = _whole_cycles(Window(lo, hi, period), start is not None, end is not None)
    if window.cycles < 1:
        raise ReductionError(f"'{signal.name}' holds less than one cycle of {period:.4g} s")
    if plateau and start is None and end is None:
        flags += late_flags(signal.name, env, plateau)
    if not plateau or plateau.rough or start is not None or end is not None:
        flags += unsteady_flags(
            signal.name, envelope(time[part], [c[part] for c in channels], period), window
        )
    return window, flags + purity_flags(signal.name, time[part], values[part], window)


def _beside(leader: Signal, other: Signal, time: Array, values: Array) -> Array:
    """Another channel at the leader's times; one in another unit is scaled to the leader's size."""
    beside = np.interp(time, *evened(other))
    return beside if other.unit == leader.unit else beside * values.std() / beside.std()


def _earliest(
    time: Array, channels: list[Array], periods: list[float], *, fixed: bool
) -> tuple[Envelope, Plateau | None]:
    """The earliest plateau of any candidate period that rules the signal while it lasts."""
    values, strongest = channels[0], envelope(time, channels, periods[0])
    found: list[tuple[Envelope, Plateau]] = []
    for period in periods:
        env = strongest if period == periods[0] else envelope(time, channels, period)
        plateau = first_plateau(env)
        if plateau and not fixed and abs(plateau.period / period - 1) > 0.01:
            env = envelope(time, channels, plateau.period)
            plateau = first_plateau(env)
        if plateau and (fixed or (env is strongest and _is_alone(time, values, plateau))):
            return env, plateau
        if plateau and _rules(time, values, plateau):
            found.append((env, plateau))
    highest = max([plateau.level for _, plateau in found] + [np.quantile(strongest.amplitude, 0.9)])
    found = [pair for pair in found if pair[1].level >= LOWEST_LEVEL * highest]

    def goes_on(plateau: Plateau, other: Plateau) -> bool:
        return _line(time, values, other, plateau.period) > 0.5 * plateau.level

    # Hum or ringing may rule the rest before a run; it is told by going on beneath the run.
    found = [
        (env, plateau)
        for env, plateau in found
        if not any(
            other.period > plateau.period
            and other.level > 1.5 * plateau.level
            and goes_on(plateau, other)
            for _, other in found
        )
    ]
    if not found:
        return strongest, None
    best = found[0]
    for env, plateau in found[1:]:
        if plateau.end <= best[1].start + best[1].period and not goes_on(plateau, best[1]):
            best = env, plateau
    return best


def _is_alone(time: Array, values: Array, plateau: Plateau) -> bool:
    """Whether the plateau is nearly all that there is, and only rest comes before its ramp."""
    rest, first, last = np.searchsorted(
        time, [plateau.start - 5 * plateau.period, plateau.start, plateau.end]
    )
    quiet = rest < 2 or values[:rest].std() < 0.1 * plateau.level
    return bool(quiet and values[first:last].std() < 0.8 * plateau.level)


def _line(time: Array, values: Array, stretch: Plateau, period: float) -> float:
    """The amplitude at one period within a stretch."""
    part = slice(*np.searchsorted(time, [stretch.start, stretch.end]))
    tapered = (values[part] - values[part].mean()) * np.hanning(values[part].size)
    return float(4 * abs(np.mean(tapered * np.exp(-2j * np.pi * time[part] / period))))


def _rules(time: Array, values: Array, plateau: Plateau) -> bool:
    """Whether nothing else that repeats within the plateau is much stronger than it."""
    part = slice(*np.searchsorted(time, [plateau.start, plateau.end]))
    frequency, amplitude = spectrum(*coarse(time[part], values[part], plateau.period))
    return bool(amplitude[frequency * plateau.period > 0.2].max() < 1.5 * plateau.level)


def _strong_stretch(env: Envelope) -> tuple[float, float]:
    """Failing a plateau: the first stretch at over 70 % of the highest amplitude."""
    strong = env.amplitude >= 0.7 * np.quantile(env.amplitude, 0.95)
    first = int(strong.argmax())
    last = first + int(np.append(~strong[first:], True).argmax()) - 1
    if env.time[last] - env.time[first] < env.period:
        first, last = np.flatnonzero(strong)[[0, -1]]
    lo, hi = env.time[first] - env.period, env.time[last] + env.period
    return max(env.span[0], float(lo)), min(env.span[1], float(hi))


def _fundamental(time: Array, values: Array, guess: float) -> tuple[float, list[Flag]]:
    """The period in a window. The strongest line may be a harmonic of a weaker fundamental."""
    period = refine_period(time, values, guess)
    t, y = coarse(time, values, period)
    frequency, amplitude = spectrum(t, (y - y.mean()) * np.hanning(y.size))
    order, cycles = frequency * period, (t[-1] - t[0]) / period
    main = np.interp(1, order, amplitude)
    for multiple in (m for m in (2, 3) if cycles >= 4 * m):
        line = np.interp(1 / multiple, order, amplitude)
        background = np.quantile(amplitude[(order > 0.5 / multiple) & (order < 0.8)], 0.25)
        beside = amplitude[abs(order * multiple - 1) < 0.25].max(initial=0)
        if line > max(0.1 * main, 5 * background, 0.9 * beside):
            message = (
                f"The strongest oscillation, of {period:.5g} s, was taken as harmonic {multiple} "
                f"of one {line / main:.0%} as strong. Give period= if that is wrong."
            )
            longer = refine_period(time, values, multiple * period)
            return longer, [Flag("period_ambiguous", message)]
    return period, []


def _whole_cycles(window: Window, keep_start: bool, keep_end: bool) -> Window:
    """Shorten the free ends to whole cycles, so that unfitted harmonics leak nothing."""
    spare = max(0.0, window.end - window.start - window.cycles * window.period)
    free = (not keep_start) + (not keep_end)
    start = window.start if keep_start else window.start + spare / free
    end = window.end if keep_end else window.end - spare / free
    return Window(float(start), float(end), window.period)
