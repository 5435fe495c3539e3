"""What the benchmarks share. Every figure is a ratio of two measurements made in one run."""

import time
from collections.abc import Callable


def best_times(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """The shortest wall time of each piece of work, taken in turns so that all meet one load."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def verdict(what: str, figure: float, *, most: float = float("inf"), least: float = 0) -> bool:
    """Print a figure beside its target, and return whether it is met."""
    met = least <= figure <= most
    target = f"at least {least:g}" if least else f"at most {most:g}"
    print(f"{what}: {figure:.3g} ({target}: {'met' if met else 'MISSED'})", flush=True)
    return met
