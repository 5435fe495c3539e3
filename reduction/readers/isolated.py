"""Reading in a child process, because a damaged file can crash or hang a C library.

HDF5 loops for ever on some damaged heaps, and MAT parsers read past their buffers. Neither can be
caught from Python, and either would take a whole campaign down.
"""

import gc
import os
import pickle
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from reduction.errors import ReadError
from reduction.readers import limits
from reduction.readers.contents import Contents


def isolated(read: Callable[[], Contents], file_bytes: int) -> Contents:
    """What `read` returns or raises, with its time and memory bounded where processes can fork."""
    if not hasattr(os, "fork"):
        return read()
    source, sink = os.pipe()
    child = os.fork()
    if child == 0:
        os.close(source)
        _serve(read, sink, file_bytes)
    os.close(sink)
    try:
        with os.fdopen(source, "rb") as pipe:
            answer = pickle.load(pipe)  # written by _serve below, never taken from a file
    except (EOFError, pickle.UnpicklingError):
        answer = RuntimeError("the library that reads it crashed or stalled")
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if isinstance(answer, Exception):
        raise answer
    return answer


def _serve(read: Callable[[], Contents], sink: int, file_bytes: int) -> NoReturn:
    answer: Contents | Exception
    try:
        _confine(file_bytes)
        try:
            answer = read()
        except ReadError as error:
            answer = error
        except MemoryError:
            answer = MemoryError()
        except Exception as error:  # a library's own type may not survive the pipe
            answer = RuntimeError(str(error) or type(error).__name__)
        with os.fdopen(sink, "wb") as pipe:
            pickle.dump(answer, pipe, protocol=5)
    finally:
        os._exit(0)


def _confine(file_bytes: int) -> None:
    import faulthandler
    import resource

    gc.freeze()  # the parent's garbage may hold open files, which are not ours to flush
    faulthandler.disable()
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _watch(limits.STALL_SECONDS + limits.STALL_SECONDS_PER_MB * file_bytes / 1e6)
    with suppress(OSError, ValueError):  # only Linux tells a process its size
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        most = pages * resource.getpagesize() + 10**9 + 4 * limits.Allowance(file_bytes).limit
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _watch(patience: float) -> None:
    """Die unless Python keeps getting its turn: only then does a handler run to put death off."""
    deadline = time.process_time() + limits.STALL_CALLS * patience

    def put_off(*_: object) -> None:
        if time.process_time() < deadline:
            signal.setitimer(signal.ITIMER_PROF, patience)

    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.signal(signal.SIGVTALRM, put_off)
    signal.setitimer(signal.ITIMER_VIRTUAL, patience / 20, patience / 20)
    put_off()
