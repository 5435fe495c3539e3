"""Who reduces the runs: this process, workers of its own, or those of a cluster."""

from collections.abc import Generator, Sequence
from contextlib import closing
from time import perf_counter

from tanklab.campaign.tasks import Reduced, Task, reduce_run
from tanklab.provenance import stamp
from tanklab.workers import WorkerDied, spread, worker_count

# Roughly what one core gets through in the second that a worker takes to start.
_RUNS_A_SECOND, _BYTES_A_SECOND = 30, 100e6
WORTH_SECONDS = 2.0

Answers = Generator[tuple[Task, Reduced | str | WorkerDied], None, None]


def answers_to(tasks: Sequence[Task], jobs: int | None, scheduler: str | None) -> Answers:
    """Each task with its answer, as they finish. Without `jobs`, all cores help if that pays."""
    if scheduler:
        from tanklab.campaign.cluster import spread_on

        return spread_on(scheduler, reduce_run, tasks)
    if jobs:
        return spread(reduce_run, tasks, jobs)
    size = sum(int(stamp(task.folder / task.file).partition(" ")[0] or 0) for task in tasks)
    if len(tasks) / _RUNS_A_SECOND + size / _BYTES_A_SECOND < WORTH_SECONDS:
        return _here_while_quick(tasks)
    return _on_all_cores(tasks)


def _on_all_cores(tasks: Sequence[Task]) -> Answers:
    return spread(reduce_run, tasks, max(1, min(worker_count(None), len(tasks))))


def _here_while_quick(tasks: Sequence[Task]) -> Answers:
    """A small file can be slow to reduce, so the runs after the first, which imports, are timed."""
    done, start = 0, 0.0
    with closing(spread(reduce_run, tasks, 1)) as answers:
        for done, answer in enumerate(answers, 1):
            yield answer
            start = start or perf_counter()
            each = (perf_counter() - start) / max(1, done - 1)
            if each * (len(tasks) - done) > WORTH_SECONDS:
                break
    yield from _on_all_cores(tasks[done:])
