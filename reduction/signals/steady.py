"""The window of a periodic signal: its first steady stretch, and the period within it.

The first, because in a tank everything later is mixed with reflections, which can settle into a
second and false plateau.
"""

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReductionError
from reduction.flags import Flag
from reduction.signals import plateaus as steadiness
from reduction.signals.harmonics import Window
from reduction.signals.period import candidate_periods, coarse, evened, refine_period, spectrum
from reduction.signals.plateaus import Envelope, Plateau, envelope, plateaus
from reduction.signals.signal import Signal

ENOUGH_CYCLES = 5
_FEWEST_SAMPLES_A_CYCLE = 3


def find_window(
    signal: Signal,
    period: float | None = None,
    start: float | None = None,
    end: float | None = None,
) -> tuple[Window, list[Flag]]:
    """The window to analyse, and any doubts about it. What is given is kept; the rest is found."""
    inside = signal.between(start, end)
    time, values = evened(inside)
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
        env, plateau = envelope(time, values, guesses[0]), None
    else:
        env, plateau = _first_plateau(time, values, guesses, fixed=period is not None)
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
        flags += _late_flags(signal.name, env, plateau)
    else:
        flags += _unsteady_flags(signal.name, envelope(time[part], values[part], period), window)
    return window, flags + _purity_flags(signal.name, time[part], values[part], window)


def _first_plateau(
    time: Array, values: Array, periods: list[float], *, fixed: bool
) -> tuple[Envelope, Plateau | None]:
    """The earliest plateau of any candidate period that rules the signal while it lasts."""
    strongest = envelope(time, values, periods[0])
    found = []
    for period in periods:
        env = strongest if period == periods[0] else envelope(time, values, period)
        plateau = _settled(plateaus(env))
        if plateau and not fixed and abs(plateau.period / period - 1) > 0.01:
            env = envelope(time, values, plateau.period)
            plateau = _settled(plateaus(env))
        if plateau and (fixed or _rules(time, values, plateau)):
            found.append((env, plateau))
    highest = max([plateau.level for _, plateau in found] + [np.quantile(strongest.amplitude, 0.9)])
    found = [pair for pair in found if pair[1].level >= steadiness.LOWEST_LEVEL * highest]
    if not found:
        return strongest, None
    # Hum or ringing may rule the rest before a run; it is told by going on into the run.
    best = found[0]
    for env, plateau in found[1:]:
        goes_on = np.interp((best[1].start + best[1].end) / 2, env.time, env.amplitude)
        if plateau.end <= best[1].start + best[1].period and goes_on < 0.5 * plateau.level:
            best = env, plateau
    return best


def _settled(found: list[Plateau]) -> Plateau | None:
    """The first plateau, unless it is the brief crest of an overshoot just before a longer one."""
    if len(found) > 1:
        first, second = found[:2]
        adjoins = second.start - first.end < 3 * first.period
        alike = abs(second.level / first.level - 1) < 0.15
        if first.cycles < ENOUGH_CYCLES and second.cycles > 2 * first.cycles and adjoins and alike:
            return second
    return found[0] if found else None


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


def _unsteady_flags(name: str, env: Envelope, window: Window) -> list[Flag]:
    """For a window that was given, or taken for want of a plateau."""
    level = np.median(env.amplitude)
    spread, wander = np.ptp(env.amplitude) / level, np.ptp(env.detuning)
    allowed = 1.5 * steadiness.AMPLITUDE_RANGE + min(6 * env.noise(env.amplitude) / level, 0.2)
    if spread <= allowed and (wander <= 2 * allowed or window.cycles < 2):
        return []
    message = (
        f"'{name}' is not steady from {window.start:.5g} to {window.end:.5g} s: its amplitude "
        f"varies by {spread:.0%} (limit {allowed:.0%}) and its frequency by {wander:.0%}. Look at "
        "the run's picture and set start= and end=."
    )
    return [Flag("no_steady_stretch", message)]


def _late_flags(name: str, env: Envelope, plateau: Plateau) -> list[Flag]:
    """A plateau long after the signal first reached its level may be one of reflections."""
    reached = env.time[np.argmax(env.amplitude >= 0.9 * plateau.level)]
    waited = (plateau.start - reached) / plateau.period
    if waited <= 8:
        return []
    message = (
        f"'{name}' reached its level at {reached:.4g} s but settled only {waited:.0f} cycles later "
        "(limit 8), so the window may hold reflections. Check it, or set start= and end=."
    )
    return [Flag("late_window", message)]


def _purity_flags(name: str, time: Array, values: Array, window: Window) -> list[Flag]:
    """A period that the user gave, or that noise suggested, may not be in the signal at all."""
    t, y = coarse(time, values, window.period)
    tau = t - t.mean()
    y = y - y.mean() - tau * (tau @ y) / (tau @ tau)
    turn = np.exp(-1j * window.omega * tau)
    share = sum(2 * abs(np.mean(y * turn**j)) ** 2 for j in (1, 2, 3)) / max(y.var(), 1e-300)
    if share >= 0.5:
        return []
    message = (
        f"A period of {window.period:.5g} s explains only {share:.0%} of '{name}' (limit 50%). "
        "Check the channel and period=."
    )
    return [Flag("not_periodic", message)]


def cycle_flags(cycles: int) -> list[Flag]:
    """A flag if the window is too short for its scatter to be known."""
    if cycles >= ENOUGH_CYCLES:
        return []
    message = (
        f"Only {cycles} steady cycle(s) were used; {ENOUGH_CYCLES} are needed to judge the "
        "scatter. Record for longer, or widen the window with start= and end=."
    )
    return [Flag("few_cycles", message)]
