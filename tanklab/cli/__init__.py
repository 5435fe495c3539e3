"""The command line. A command is a module with `configure` and `main`, and a line in COMMANDS."""

import argparse
import importlib
import io
import sys
from collections.abc import Sequence

from reduction import __version__
from reduction.errors import TanklabError

COMMANDS = {
    "inspect": "show what a logger's file holds",
    "reduce": "reduce one recording",
    "fit": "refit a law, or your own formula, to a table",
    "predict": "evaluate a law or a model",
    "init": "write a campaign for a folder of recordings",
    "run": "reduce a campaign, refit its laws and write its report",
    "verify": "check stored results against their raw files",
    "demo": "run the example campaigns",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 some runs of a campaign failed, 2 bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    debug = "--debug" in words
    words = [word for word in words if word != "--debug"]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows console may lack Japanese
            stream.reconfigure(errors="backslashreplace")
    name = _top_parser().parse_args(words[:1] or ["--help"]).command
    try:
        command = importlib.import_module(f"{__name__}.{name}")
        parser = argparse.ArgumentParser(f"tanklab {name}", description=COMMANDS[name])
        command.configure(parser)
        return command.main(parser.parse_intermixed_args(words[1:]))
    except KeyboardInterrupt:
        print("tanklab: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 0
    except Exception as error:
        if debug:
            raise
        text = " ".join(str(error).split())
        if not isinstance(error, TanklabError):
            text = f"unexpected {type(error).__name__}: {text} (--debug shows where)"
        print(f"tanklab: error: {text}", file=sys.stderr)
        return 2


def _top_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<9}{about}" for name, about in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "tanklab",
        description=f"Reduce hydrodynamic tank tests.\n\ncommands:\n{listing}",
        epilog="tanklab COMMAND --help describes one command.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="one of the above")
    parser.add_argument("--version", action="version", version=f"tanklab {__version__}")
    parser.add_argument("--debug", action="store_true", help="show tracebacks")
    return parser
