"""tanklab demo"""

import argparse
from pathlib import Path

from tanklab.cli.progress import progress_bar
from tanklab.startup import load_quickly


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("tanklab-demo"), metavar="DIR", help="output"
    )
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="processes (default: all cores)"
    )


def main(args: argparse.Namespace) -> int:
    print(f"Running the example campaigns in {args.folder}; allow about a minute.", flush=True)
    load_quickly()
    from tanklab.campaign.demo import demo

    with progress_bar("Campaigns") as progress:
        studies = demo(args.folder, jobs=args.jobs, progress=progress)
    print("".join(f"\n{study}\n\n{'-' * 100}\n" for study in studies))
    print(f"Each of the {len(studies)} campaigns has a report. To begin, open this in a browser:")
    print(f"  {(studies[0].folder / 'report.html').resolve()}")
    return int(any(study.failed for study in studies))
