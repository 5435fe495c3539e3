"""What the commands' arguments share."""

import argparse
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from reduction.errors import SettingsError


def add_keys(parser: argparse.ArgumentParser, about: str) -> None:
    """Accept key=value words, and --json."""
    parser.add_argument("keys", nargs="*", default=[], metavar="key=value", help=about)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def parse_keys(words: Iterable[str]) -> dict[str, str]:
    """key=value words as a dictionary."""
    keys: dict[str, str] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals or not key.strip() or not value:
            raise SettingsError(f"'{word}' is not of the form key=value (quote one with blanks)")
        if key.strip() in keys:
            raise SettingsError(f"{key}= is given twice")
        keys[key.strip()] = value
    return keys


def extend_help(parser: argparse.ArgumentParser, more: Callable[[], str]) -> None:
    """Append text to --help that is worked out only when it is asked for."""
    usual = parser.format_help
    parser.format_help = lambda: f"{usual()}\n{more()}\n"  # type: ignore[method-assign]


def print_json(content: Mapping[str, Any]) -> None:
    """Print one object and nothing else."""
    print(json.dumps(content, allow_nan=False, indent=1))
