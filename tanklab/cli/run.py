"""tanklab run"""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

from reduction.errors import TanklabError
from tanklab.campaign.receipt import standing_summary
from tanklab.cli.progress import progress_bar
from tanklab.startup import load_quickly
from tanklab.workers import worker_count


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("campaign", type=Path, metavar="CAMPAIGN", help="campaign.toml, or its folder")
    add("-o", "--output", type=Path, metavar="DIR", help="where results go (default: processed/)")
    add("-j", "--jobs", type=int, metavar="N", help="processes to use (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="reduce on the workers of this dask scheduler")
    add("--force", action="store_true", help="redo the runs that are up to date too")
    add("--watch", action="store_true", help="go on reducing recordings as they arrive")
    add("--no-report", action="store_true", help="skip the figures and the report")
    add("--pictures", metavar="RUNS", help="also picture these runs: ids with commas, or all")


def main(args: argparse.Namespace) -> int:
    ids = [name.strip() for name in (args.pictures or "").split(",") if name.strip()]
    report, pictures = not args.no_report, "all" if ids == ["all"] else ids
    worker_count(args.jobs)
    plain = not args.force and not args.watch
    if plain and (summary := standing_summary(args.campaign, args.output, [report, pictures])):
        print(summary)
        return 0
    load_quickly()
    from tanklab.campaign.runner import run

    with progress_bar("Reducing") as progress:
        options = {
            "jobs": args.jobs,
            "scheduler": args.scheduler,
            "force": args.force,
            "report": report,
            "pictures": pictures,
            "progress": progress,
        }
        if args.watch:
            return _watch(args, options)
        study = run(args.campaign, args.output, **options)
    print(study)
    return int(study.failed)


def _watch(args: argparse.Namespace, options: dict[str, Any]) -> int:
    from tanklab.campaign.runner import Options
    from tanklab.campaign.watch import Watch

    watch, failed = Watch(args.campaign, args.output, Options(**options)), False
    print(f"Watching {args.campaign}; Ctrl-C stops.", flush=True)
    try:
        for news in watch:
            if isinstance(news, TanklabError):
                print(f"tanklab: error: {news}; still watching", file=sys.stderr, flush=True)
            else:
                failed = news.failed
                print(f"\n{time.strftime('%H:%M:%S')} {news}", flush=True)
    except KeyboardInterrupt:
        print("Stopped watching.")
    return int(failed)
