"""tanklab inspect"""

import argparse
from pathlib import Path

from tanklab.cli.arguments import add_keys, extend_help, parse_keys, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the recording")
    add_keys(parser, "settings that say how to read it")
    parser.add_argument("--plot", type=Path, metavar="OUT.png", help="draw the channels")
    extend_help(parser, _options_help)


def _options_help() -> str:
    from reduction.readers.options import ReadOptions
    from tanklab.report.text import columns, key_rows

    return f"settings:\n{columns(key_rows(ReadOptions))}"


def main(args: argparse.Namespace) -> int:
    from tanklab.inspection import inspect

    found = inspect(args.file, **parse_keys(args.keys))
    if args.plot:
        from tanklab.report.recording import save_recording

        save_recording(found.recording, args.plot, Path(args.file))
    if args.json:
        print_json(found.to_dict())
    else:
        from tanklab.report.inspection_text import inspection_text

        print(inspection_text(found, args.file))
    return 0
