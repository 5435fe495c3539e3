"""Work on several blocks of a file at once, and take the answers in the file's order."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from threading import Event, Lock
from typing import TypeVar

Answer = TypeVar("Answer")

_MOST_THREADS = 3  # each holds several times its block in memory


def relay(
    blocks: Iterable[bytes],
    work: Callable[[bytes], Answer],
    take: Callable[[bytes, Answer], None],
) -> None:
    """Call `take(block, work(block))` for each block in order. Only work that frees the GIL gains.

    Every thread, the caller's included, fetches, works and takes. One set apart for fetching and
    taking would compete with the others for their cores.
    """
    numbered = enumerate(blocks)
    fetching, taking, failed = Lock(), Lock(), Event()
    done: dict[int, tuple[bytes, Answer]] = {}
    due = 0

    def fetch() -> tuple[int, bytes] | None:
        with fetching:
            return None if failed.is_set() else next(numbered, None)

    def serve(*given: tuple[int, bytes]) -> None:
        nonlocal due
        try:
            for number, block in chain(given, iter(fetch, None)):
                answer = work(block)
                with taking:
                    done[number] = block, answer
                    while due in done and not failed.is_set():
                        take(*done.pop(due))
                        due += 1
        except BaseException:
            failed.set()
            raise

    threads = min(_MOST_THREADS, os.cpu_count() or 1)
    first = [item for _ in range(threads) if (item := fetch())]
    with ThreadPoolExecutor(threads) as pool:
        helpers = [pool.submit(serve, item) for item in first[1:]]
        serve(*first[:1])
    for helper in helpers:
        helper.result()
