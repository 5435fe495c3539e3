"""Errors mean that there is no result. Each names the file, the line or key, and the cause."""

import difflib
from collections.abc import Iterable


class TanklabError(Exception):
    """Anything that the user can put right; the message says how."""


class ReadError(TanklabError):
    """A file cannot be read, or not without a guess that could be wrong."""


class SettingsError(TanklabError):
    """A key, a value or a unit is missing, unknown or impossible."""


class ReductionError(TanklabError):
    """The recording does not hold what this kind of test needs."""


class ConvergenceError(TanklabError):
    """A solver found no answer that it can vouch for."""


class FitError(TanklabError):
    """A law cannot be fitted to this table."""


class OutputError(TanklabError):
    """Results cannot be written or opened."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    spellings = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(name.casefold(), spellings, n=1, cutoff=0.5)
    if nearest:
        return f"did you mean '{spellings[nearest[0]]}'?"
    options = list(spellings.values())
    return "choose from " + ", ".join(options[:30]) + (", ..." if len(options) > 30 else "")
