"""tanklab demo"""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("tanklab-demo"), metavar="DIR", help="output"
    )


def main(args: argparse.Namespace) -> int:
    from tanklab.campaign.demo import demo
    from tanklab.report.text import study_text

    studies = demo(args.folder)
    print("\n\n".join(study_text(study) for study in studies))
    return int(any(study.failed for study in studies))
