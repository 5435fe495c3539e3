"""Work on the next few blocks of a file while the caller takes in the last."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

Answer = TypeVar("Answer")

_MOST_THREADS = 3  # each holds several times its block in memory


def ahead(
    work: Callable[[bytes], Answer], blocks: Iterable[bytes]
) -> Iterator[tuple[bytes, Answer]]:
    """Each block with what `work` makes of it, in order. Only work that frees the GIL gains."""
    blocks = iter(blocks)
    if len(first_two := list(islice(blocks, 2))) < 2:
        yield from ((block, work(block)) for block in first_two)
        return
    threads = min(_MOST_THREADS, os.cpu_count() or 1)
    waiting: deque[tuple[bytes, Future[Answer]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for block in chain(first_two, blocks):
            waiting.append((block, pool.submit(work, block)))
            if len(waiting) > threads:
                first, answer = waiting.popleft()
                yield first, answer.result()
        for block, answer in waiting:
            yield block, answer.result()
