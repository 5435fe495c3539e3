"""tanklab reduce"""

import argparse
import sys
from pathlib import Path

from reduction.errors import SettingsError
from reduction.experiments import KINDS, get_kind
from tanklab.cli.arguments import add_keys, extend_help, parse_keys, print_json
from tanklab.startup import load_quickly


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", help="the kind of test")
    parser.add_argument("file", metavar="FILE", help="the recording")
    add_keys(parser, "settings")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="save result and picture")
    parser.add_argument("--scale", metavar="N", help="Froude-scale to a body N times as long")
    parser.add_argument("--full-rho", metavar="RHO", help="density of the water at that size")
    extend_help(parser, _kinds_help)


def _kinds_help() -> str:
    from tanklab.report.text import keys_help

    if named := [word for word in sys.argv if word in KINDS]:
        return f"settings of {named[0]}:\n{keys_help(get_kind(named[0]).settings)}"
    listing = "\n".join(f"  {name:<11}{about}" for name, about in KINDS.items())
    return f"kinds:\n{listing}\n\ntanklab reduce KIND --help lists that kind's settings."


def main(args: argparse.Namespace) -> int:
    keys = parse_keys(args.keys)
    if args.full_rho is not None and args.scale is None:
        raise SettingsError("--full-rho goes with --scale")
    load_quickly()
    from reduction.result import to_dict
    from tanklab.recordings import full_scale, reduce

    result = reduce(args.kind, args.file, **keys)
    if args.scale is not None:
        result = full_scale(result, args.scale, rho=args.full_rho)
    if args.output:
        from tanklab.campaign.single import save_single

        save_single(result, args.output)
    if args.json:
        print_json(to_dict(result))
    else:
        from tanklab.report.text import result_text

        print(result_text(result))
    return 0
