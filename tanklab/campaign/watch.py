"""Keep a campaign's results up to date while its recordings arrive."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from reduction.errors import OutputError, TanklabError
from tanklab.campaign.plan import Plan, load_plan
from tanklab.campaign.runner import Options, carry_out
from tanklab.provenance import stamp
from tanklab.report.study import Study

POLL_SECONDS = 1.0
QUIET_SECONDS = 3.0
RETRY_SECONDS = 5.0


class Watch:
    """A file is taken to be complete when it has not changed for `quiet` seconds."""

    def __init__(
        self, campaign: Path, output: Path | None, options: Options, quiet: float = QUIET_SECONDS
    ) -> None:
        self._campaign, self._output, self._options, self._quiet = campaign, output, options, quiet
        self._seen: dict[Path, tuple[str, float]] = {}
        self._done: dict[Path, str] | None = None
        self._error, self._retry_at = "", 0.0
        load_plan(campaign, output)  # a fault at the start ends the watch; later ones do not

    def __iter__(self) -> Iterator[Study | TanklabError]:
        while True:
            if news := self.poll(time.monotonic()):
                yield news
            time.sleep(POLL_SECONDS)

    def poll(self, now: float) -> Study | TanklabError | None:
        """Look once: the study if it was brought up to date, or a fault that is new."""
        if now < self._retry_at:
            return None
        try:
            study = self._update(load_plan(self._campaign, self._output), now)
        except TanklabError as error:
            if isinstance(error, OutputError):
                self._retry_at = now + RETRY_SECONDS
            known, self._error = self._error, str(error)
            return None if known == self._error else error
        self._error = ""
        return study

    def _update(self, plan: Plan, now: float) -> Study | None:
        first = not self._seen
        ready = {path: found for path in plan.inputs() if (found := self._at_rest(path, now))}
        if first:
            self._retry_at = now + self._quiet
        if ready == self._done:
            return None
        if any(found and plan.folder / name not in ready for name, found in plan.sources.items()):
            return None
        waiting = [
            run.id
            for run in plan.runs
            if run.wanted and any(plan.folder / n not in ready for n in (run.file, *run.others))
        ]
        if len(waiting) == sum(run.wanted for run in plan.runs):
            return None  # with no recording at all, a drive may have dropped out
        study = carry_out(plan, self._options, set(waiting))
        self._done, self._options = ready, replace(self._options, force=False)
        more = f" and {len(waiting) - 5} more" * (len(waiting) > 5)
        news = [f"Waiting for the files of {', '.join(waiting[:5])}{more}."] * bool(waiting)
        return replace(study, problems=[*study.problems, *news])

    def _at_rest(self, path: Path, now: float) -> str:
        """The stamp of a file that has had it for long enough; otherwise ''."""
        found = stamp(path)
        if path not in self._seen or self._seen[path][0] != found:
            self._seen[path] = found, now
        return found if now - self._seen[path][1] >= self._quiet else ""
