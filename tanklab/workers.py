"""Spread tasks over fresh Python processes.

These are not multiprocessing's workers, which import the caller's script again, outlive a parent
that is killed, and take the whole pool with them when one of them dies.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import IO, Any, TypeVar

from reduction.errors import SettingsError, TanklabError

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
# Or glibc hands each run's arrays back to the system, and the next run faults them in again.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(64 << 20), "MALLOC_MMAP_THRESHOLD_": str(32 << 20)}


class WorkerDied(TanklabError):
    """The process that worked on a task ended without an answer."""


def worker_count(jobs: int | None) -> int:
    """`jobs`, or else the number of cores that this process may use."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if jobs < 1:
        raise SettingsError(f"--jobs {jobs}: it must be at least 1")
    return jobs


def spread(
    function: Callable[[Task], Answer], tasks: Sequence[Task], count: int
) -> Generator[tuple[Task, Answer | WorkerDied], None, None]:
    """Each task with its answer, as they finish. With a `count` of 1 this process does the work.

    `function` must be importable, and what it raises is raised here. A task whose worker dies is
    tried once more, and then has a WorkerDied for its answer. Closing the generator ends all work.
    """
    if count == 1:
        yield from _here(function, tasks)
        return
    waiting = iter(tasks)
    finished: queue.SimpleQueue[tuple[_Worker, Task, Any]] = queue.SimpleQueue()
    workers = [_Worker(function, finished) for _ in tasks[:count]]
    try:
        for worker, task in zip(workers, waiting, strict=False):
            worker.inbox.put(task)
        for done in range(len(tasks)):
            worker, task, answer = _next(finished)
            if isinstance(answer, Exception) and not isinstance(answer, WorkerDied):
                raise answer
            if done + len(workers) < len(tasks):
                worker.inbox.put(next(waiting))
            yield task, answer
    finally:
        for worker in workers:
            worker.stop()


def _here(
    function: Callable[[Task], Answer], tasks: Sequence[Task]
) -> Generator[tuple[Task, Answer], None, None]:
    if not tasks:
        return
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):  # as in a worker, so that sums are taken in the same order
        for task in tasks:
            yield task, function(task)


def _next(finished: "queue.SimpleQueue[Any]") -> Any:
    while True:
        with suppress(queue.Empty):  # on Windows, Ctrl-C does not end a wait without a timeout
            return finished.get(timeout=0.5)


class _Worker:
    """A process, and the thread that talks to it."""

    def __init__(self, function: Callable[[Any], Any], finished: "queue.SimpleQueue[Any]") -> None:
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._function, self._finished = function, finished
        self._process: Any = None
        self._stopped, self._guard = False, threading.Lock()
        self._thread = threading.Thread(target=self._relay, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        with self._guard:
            self._stopped = True
            if self._process:
                self._process.kill()
        self.inbox.put(self)
        self._thread.join()

    def _relay(self) -> None:
        while (task := self.inbox.get()) is not self:
            try:
                answer = self._ask(task)
                if isinstance(answer, WorkerDied):
                    answer = self._ask(task)
            except Exception as error:
                answer = error
            self._finished.put((self, task, answer))
        if self._process:
            self._bury()

    def _ask(self, task: Any) -> Any:
        with self._guard:
            if self._stopped:
                return None
            self._process = self._process or _start()
        try:
            _send(self._process.stdin, pickle.dumps((self._function, task)))
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return WorkerDied(
                f"its worker process died (status {self._bury()}); if memory ran out, try "
                "fewer --jobs"
            )

    def _bury(self) -> int:
        process, self._process = self._process, None
        process.kill()
        process.stdout.close()
        with suppress(OSError):
            process.stdin.close()
        return int(process.wait())


def _start() -> "subprocess.Popen[bytes]":
    """A worker outside the terminal's process group, so that Ctrl-C reaches the parent alone."""
    path = {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**_KEEP_MEMORY, **os.environ, **_ONE_THREAD, **path},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    """A worker's life: answer requests until the parent is gone."""
    from tanklab.startup import load_quickly

    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(incoming))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    load_quickly()
    while True:
        function, task = pickle.loads(requests.get())
        try:
            answer = function(task)
        except Exception as error:
            answer = error
        try:
            _send(outgoing, answer)
        except OSError:
            os._exit(0)
