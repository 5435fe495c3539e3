"""tanklab verify"""

import argparse
from pathlib import Path

from tanklab.cli.arguments import print_json
from tanklab.startup import load_quickly


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="an output folder, or one result")
    parser.add_argument("--raw", type=Path, metavar="DIR", help="where the raw files are now")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def main(args: argparse.Namespace) -> int:
    load_quickly()
    from tanklab.campaign.verify import verify

    checks = verify(args.folder, raw=args.raw)
    faults = [check for check in checks if check.status != "ok"]
    if args.json:
        print_json({"checked": len(checks), "faults": [check._asdict() for check in faults]})
        return int(bool(faults))
    for check in faults:
        print(f"! {check.run}: {check.status}: {check.detail}")
    print(f"{len(checks) - len(faults)} of {len(checks)} results match their raw files.")
    if faults and all(check.status == "missing" for check in checks):
        print("If the raw files were moved, say where to with --raw.")
    return int(bool(faults))
