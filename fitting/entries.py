"""The `[[fit]]` tables of campaign.toml, and fits.json."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from fitting.fit import Fit
from fitting.laws import get_law
from fitting.refit import refit


def check_fit(entry: Mapping[str, Any]) -> None:
    """Check an entry as far as that can be done before there are results."""
    get_law(entry.get("law", ""))


def fit_entry(entry: Mapping[str, Any], table: pd.DataFrame, folder: Path) -> Fit:
    """The fit of one entry, to the campaign's results or to the table that it names."""
    source = folder / entry["table"] if "table" in entry else table
    return refit(entry["law"], source, where=entry.get("where"))


def stored_fits(fits: Sequence[Fit]) -> str:
    """The text of fits.json."""
    stored = [{"law": fit.law.name} | fit.to_dict() for fit in fits]
    return json.dumps({"format_version": 1, "fits": stored}, indent=1)
