"""What a campaign read and wrote when it last ran without a fault, and what it said.

While all of that stands, `tanklab run` has nothing to do, and says so again without waiting for
the scientific libraries to load, the laws to be refitted or the figures to be drawn.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tanklab.campaign.layout import FOLDERS, PRIVATE, campaign_file, default_output, matches
from tanklab.files import write_text, writing
from tanklab.provenance import Digest, code_digest, digest, stamp, versions


def _path(output: Path) -> Path:
    return output / PRIVATE / "receipt.json"


def _circumstances(campaign: Path, output: Path, request: Sequence[Any]) -> str:
    """All but the input files that has a say in the output, and the state of the output itself."""
    code = [code_digest(package) for package in ("reduction", "fitting", "tanklab")]
    places = [str(place) for place in (Path.cwd(), campaign, output)]
    files = (path for name in ("", *FOLDERS) for path in (output / name).glob("[!.]*"))
    stamps = {str(path): stamp(path) for path in files}
    return json.dumps([code, versions(), places, request, stamps], sort_keys=True)


def write_receipt(
    campaign: Path,
    output: Path,
    request: Sequence[Any],
    inputs: Mapping[str, Digest],
    listings: Mapping[str, list[str]],
    summary: str,
) -> None:
    """`inputs` are named from the campaign's folder; `listings` is what its patterns matched."""
    receipt = [_circumstances(campaign, output, request), inputs, listings, summary]
    write_text(_path(output), json.dumps(receipt))


def drop_receipt(output: Path) -> None:
    """Call before anything in the output changes."""
    with writing(_path(output)):
        _path(output).unlink(missing_ok=True)


def standing_summary(campaign: Path, output: Path | None, request: Sequence[Any]) -> str | None:
    """The summary of the last run, if running again would change nothing."""
    campaign = campaign_file(campaign)
    output, folder = output or default_output(campaign), campaign.parent
    try:
        circumstances, inputs, listings, summary = json.loads(_path(output).read_bytes())
        stands = (
            circumstances == _circumstances(campaign, output, request)
            and all(matches(pattern, folder) == found for pattern, found in listings.items())
            and all(_is_unchanged(folder / name, Digest(*was)) for name, was in inputs.items())
        )
    except (OSError, ValueError, TypeError):
        return None
    return summary if stands else None


def _is_unchanged(path: Path, before: Digest) -> bool:
    """A file with a new stamp is left to the full run, which also takes note of the stamp."""
    if stamp(path) != before.stamp:
        return False
    return before.settled or ((now := digest(path)) is not None and now.sha256 == before.sha256)
