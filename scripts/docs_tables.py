"""Write the docs' tables of keys from the settings models: python scripts/docs_tables.py [PAGE ...]

A table stands between `<!-- keys: NAME -->` and `<!-- end -->`. NAME is a kind of test, `model M`,
`reading`, `figure`, `common` or `roles`.
"""

import re
import sys
from pathlib import Path

from reduction.experiments import get_kind
from reduction.models import get_model
from reduction.readers.options import ReadOptions
from reduction.roles import ROLE_SUFFIXES
from reduction.settings import Settings, Water
from tanklab.report.custom import FigureKeys
from tanklab.report.text import key_rows

DOCS = Path(__file__).resolve().parent.parent / "docs"


def table(name: str) -> str:
    """One table, in Markdown."""
    head = ["Key", "Takes", "Default", "Meaning"]
    if name == "roles":
        head, rows = ["Ending", "Meaning"], [[f"_{k}", v] for k, v in ROLE_SUFFIXES.items()]
    elif name == "reading":
        rows = key_rows(ReadOptions)
    elif name == "figure":
        rows = key_rows(FigureKeys)
    elif name == "common":
        rows = key_rows(Settings, without=ReadOptions)
    elif name.startswith("model "):
        rows = key_rows(get_model(name.split()[1]).inputs, without=Water)
    else:
        rows = key_rows(get_kind(name).settings, without=Settings)
    body = [[f"`{key}`", *(cell.replace("|", r"\|") for cell in rest)] for key, *rest in rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *body])


def refreshed(page: str) -> str:
    """A page's text with its tables written anew."""
    pattern = r"(<!-- keys: (.+?) -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda m: m[1] + table(m[2]) + m[3], page, flags=re.DOTALL)


if __name__ == "__main__":
    for path in [Path(word) for word in sys.argv[1:]] or DOCS.rglob("*.md"):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8", newline="\n")
