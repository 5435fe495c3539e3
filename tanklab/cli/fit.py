"""tanklab fit"""

import argparse

from tanklab.cli.arguments import add_keys, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("law", metavar="LAW")
    parser.add_argument("table", metavar="TABLE")
    add_keys(parser, "variable=column or constant=start")
    parser.add_argument("--where", metavar="COND", help="use only the rows for which this holds")


def main(args: argparse.Namespace) -> int:
    from tanklab.laws import fit
    from tanklab.report.fit_text import fit_text

    found = fit(args.law, args.table, where=args.where)
    if args.json:
        print_json(found.to_dict())
    else:
        print(fit_text(found))
    return 0
