"""Figures, tables and the HTML report.

Each kind of test has a module of its name here, with:

- `diagnostic(result, axes=None)`, which draws one run on `PANELS` axes and returns them;
- `plots(study)`, which yields the campaign's figures as `Plot`s;
- `HEADLINE`, the results that the report's table of runs shows;
- `EQUATIONS`, lines of plain text that state its method and conventions.
"""

import importlib
from types import ModuleType


def kind_module(kind: str) -> ModuleType:
    """The figures of one kind of test."""
    return importlib.import_module(f"{__name__}.{kind}")
