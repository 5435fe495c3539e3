"""tanklab init"""

import argparse
from pathlib import Path

from reduction.experiments import KINDS
from tanklab.cli.arguments import parse_keys


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("folder", type=Path, metavar="DIR", help="where the recordings lie")
    parser.add_argument(
        "keys", nargs="*", default=[], metavar="key=value", help="settings to enter"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="write the campaign here instead"
    )


def main(args: argparse.Namespace) -> int:
    from tanklab.campaign.init import init

    campaign = init(args.kind, args.folder, args.output, **parse_keys(args.keys))
    print(f"Wrote {campaign}, which lists the channels found, and a run log beside it.")
    print(f"Check the log, fill in the settings, then call: tanklab run {campaign.parent}")
    return 0
