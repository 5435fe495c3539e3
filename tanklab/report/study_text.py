"""A study in brief, for a terminal and for a notebook."""

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

from tanklab.report import kind_module

if TYPE_CHECKING:
    from tanklab.report.study import Study

_STATUSES = ("ok", "flagged", "failed", "excluded")
_MOST_IDS, _MOST_FAILURES, _MOST_ROWS = 5, 10, 30


def study_text(study: "Study") -> str:
    """What became of the runs, what needs a look, the fits, and where the output lies."""
    where = f"Open {study.report}" if study.report else f"Results are in {study.folder}"
    head = "\n".join(filter(None, [title(study), tally(study)]))
    doubts = "\n".join(_wrapped(f"! {line}") for line in doubt_lines(study))
    return "\n\n".join(filter(None, [head, doubts, *_fit_texts(study), where]))


def study_html(study: "Study") -> str:
    """The same with the headline results of the runs, as HTML."""
    kinds = study.table["kind"][study.table["status"].isin(_STATUSES[:2])].unique()
    headline = [name for kind in kinds for name in kind_module(kind).HEADLINE]
    shown = [n for n in dict.fromkeys(["run", "status", "flags", *headline]) if n in study.table]
    table = study.table[shown].to_html(
        index=False, na_rep="", float_format="{:.4g}".format, max_rows=_MOST_ROWS
    )
    doubts = "".join(f"<li>{escape(line)}</li>" for line in doubt_lines(study))
    fits = "".join(f"<pre>{escape(text)}</pre>" for text in _fit_texts(study))
    return (
        f"<div><h4>{escape(title(study))}</h4><p>{escape(tally(study))}</p><ul>{doubts}</ul>"
        f"{table if len(study.table) else ''}{fits}</div>"
    )


def title(study: "Study") -> str:
    """The title, which says so if the data are simulated."""
    unsaid = study.simulated and "simulated" not in study.title.casefold()
    return study.title + " (simulated)" * unsaid


def tally(study: "Study") -> str:
    """How many runs have each status."""
    counts, total = study.table["status"].value_counts(), len(study.table)
    text = ", ".join(f"{counts[status]} {status}" for status in _STATUSES if status in counts)
    if study.reused:
        text += f" ({study.reused} up to date already)"
    if study.pooled is not None:
        text += f"; {len(study.pooled)} repeated condition(s) pooled"
    return f"{total} run{'s' * (total != 1)}: {text}" if total else ""


def doubt_lines(study: "Study") -> list[str]:
    """The failures by their reason, the flags by their code, and the other problems."""
    reasons, codes = defaultdict(list), defaultdict(list)
    failed = study.table[study.table["status"] == "failed"]
    for run, file, error in zip(failed["run"], failed["file"], failed["error"], strict=True):
        reasons[error.removeprefix(f"{file}: ")].append(run)
    lines = [f"{_some(runs)} failed: {reason}" for reason, runs in reasons.items()]
    if len(lines) > _MOST_FAILURES:
        lines[_MOST_FAILURES:] = ["results.csv has the reasons of the other failures."]
    for run in study.table["run"]:
        for code, message in {f.code: f.message for f in study.flags.get(run, ())}.items():
            codes[code].append((run, message))
    for code, each in codes.items():
        example = f"In {each[0][0]}: " * (len(each) > 1) + each[0][1]
        lines.append(f"{code} in {_some([run for run, _ in each])}. {example}")
    return [*lines, *study.problems]


def _some(runs: Sequence[str]) -> str:
    return ", ".join(runs[:_MOST_IDS]) + f" and {len(runs) - _MOST_IDS} more" * (
        len(runs) > _MOST_IDS
    )


def _wrapped(line: str) -> str:
    return textwrap.fill(
        line, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _fit_texts(study: "Study") -> list[str]:
    from tanklab.report.fit_text import fit_text

    return [fit_text(fit) for fit in study.fits]
