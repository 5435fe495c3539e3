"""tanklab predict"""

import argparse

from tanklab.cli.arguments import add_keys, parse_keys, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    add_keys(parser, "inputs")


def main(args: argparse.Namespace) -> int:
    from reduction.result import to_dict
    from tanklab.laws import predict
    from tanklab.report.text import result_text

    result = predict(args.model, **parse_keys(args.keys))
    if args.json:
        print_json(to_dict(result))
    else:
        print(result_text(result))
    return 0
