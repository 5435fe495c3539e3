"""tanklab run"""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("campaign", type=Path, metavar="CAMPAIGN", help="the file or its folder")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="where results go")
    parser.add_argument("--no-report", action="store_true", help="skip figures and report")


def main(args: argparse.Namespace) -> int:
    from tanklab.campaign.runner import run
    from tanklab.report.text import study_text

    study = run(args.campaign, args.output, report=not args.no_report)
    print(study_text(study))
    return int(study.failed)
