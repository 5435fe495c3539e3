"""A progress bar on standard error, where that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function of (done, total). The bar shows while the one is below the other."""
    bar: Any = None

    def update(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and done < total and sys.stderr.isatty():
            bar = _started(what)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done, total=total)
            if done == total:
                bar.stop()
                bar = None

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()


def _started(what: str) -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (what, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4)
    bar.add_task(what)
    bar.start()
    return bar
