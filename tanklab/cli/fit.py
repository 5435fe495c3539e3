"""tanklab fit"""

import argparse
from pathlib import Path
from typing import Any, get_args

from fitting.options import FitOptions
from tanklab.cli.arguments import add_keys, extend_help, parse_keys, print_json

_TAKES = {
    "where": "COND",
    "group": "COLUMN",
    "pool": "TABLE",
    "fix": "C[=VALUE]",
    "free": "C",
    "bounds": "C=LO:HI",
    "residuals": "{linear,log}",
    "resamples": "N",
    "seed": "N",
    "compare": "LAW",
    "maximum": "VARIABLE",
    "minimum": "VARIABLE",
    "at": "VARIABLE=VALUE",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("law", metavar="LAW", help='a law\'s name, or a formula: "y = a*x**n"')
    parser.add_argument("table", metavar="TABLE", help="a row a run; `published` is the law's own")
    add_keys(parser, "variable=column or constant=start")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="save the fit and figures")
    for name, field in FitOptions.model_fields.items():
        choices = ",".join(a for a in get_args(field.annotation) if isinstance(a, str))
        how: dict[str, Any] = {"metavar": _TAKES.get(name, f"{{{choices}}}" if choices else None)}
        if isinstance(field.default, bool):
            how = {"action": "store_true"}
        elif isinstance(field.default, tuple | dict):
            how["action"] = "append"
        default = f" (default: {field.default})" if field.default else ""
        parser.add_argument(f"--{name}", help=f"{field.description}{default}", **how)
    extend_help(parser, _laws_help)


def _laws_help() -> str:
    from fitting.laws import laws
    from fitting.operations import FUNCTIONS
    from tanklab.report.text import columns

    listing = columns([[name, law.formula] for name, law in laws().items()])
    return f"laws:\n{listing}\n\nfunctions: {', '.join(FUNCTIONS)}"


def main(args: argparse.Namespace) -> int:
    from fitting.refit import refit
    from tanklab.laws import save_fit
    from tanklab.report.fit_text import fit_text

    options = {name: getattr(args, name) for name in FitOptions.model_fields}
    found = refit(args.law, args.table, parse_keys(args.keys), **options)
    if args.output:
        save_fit(found, args.output)
    if args.json:
        print_json(found.to_dict())
    else:
        print(fit_text(found))
    return 0
