"""Spread tasks over the workers of a dask.distributed scheduler."""

from collections.abc import Callable, Generator, Sequence
from itertools import islice
from typing import Any

from reduction.errors import SettingsError, TanklabError
from tanklab.workers import Answer, Task, WorkerDied

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


def spread_on(
    address: str, function: Callable[[Task], Answer], tasks: Sequence[Task]
) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
    """Each task with its answer, as they finish. Only a few answers are held at any time."""
    if not tasks:
        return
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed

        waiting, running, finished = iter(tasks), {}, as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for task in islice(waiting, count):
                future = client.submit(_Call(function, task), pure=False)
                running[future] = task
                finished.add(future)

        submit(4 * sum(client.nthreads().values()))
        for future in finished:
            try:
                answer = future.result()
            except KilledWorker:
                answer = WorkerDied("every worker that took it on died")
            except BaseException as error:  # dask's CancelledError is no Exception
                if isinstance(error, KeyboardInterrupt):
                    raise
                raise TanklabError(
                    f"--scheduler {address}: the work was broken off ({type(error).__name__}: "
                    f"{error}); the scheduler must stay up, and its workers need tanklab"
                ) from error
            submit(1)
            yield running.pop(future), answer


class _Call:
    """A task that dask passes on as it is, without looking into it for keys of its own."""

    def __init__(self, function: Callable[[Any], Any], task: Any) -> None:
        self.function, self.task = function, task

    def __call__(self) -> Any:
        return self.function(self.task)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise TanklabError('--scheduler needs an extra: pip install "tanklab[dask]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise SettingsError(f"--scheduler {address}: no scheduler answers ({error})") from None
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        client.close()
        raise SettingsError(
            f"--scheduler {address}: it has had no worker for {WORKER_SECONDS} s"
        ) from None
    return client
