"""A result that shows its numbers and flags, in a terminal and in Jupyter."""

import json
from collections.abc import Sequence
from html import escape

import xarray as xr

from reduction.flags import load_flags
from tanklab.report.text import result_rows, result_text, result_title


class Result(xr.Dataset):
    """An xarray.Dataset in all but its display. xarray's own would bury the flags in attributes."""

    __slots__ = ()

    def _has_numbers(self) -> bool:
        return "budget" in self.attrs and len(result_rows(self)) > 1

    def __repr__(self) -> str:
        return result_text(self) if self._has_numbers() else super().__repr__()

    def _repr_html_(self) -> str:
        if not self._has_numbers():
            return super()._repr_html_()
        doubts = (f"<b>{escape(f.code)}</b>: {escape(f.message)}" for f in load_flags(self.attrs))
        notes = map(escape, json.loads(self.attrs.get("notes", "[]")))
        return "".join(
            [
                # The classes keep MathJax from reading a user's dollar signs.
                '<div class="tex2jax_ignore mathjax_ignore">',
                f"<h4>{escape(result_title(self))}</h4>",
                *(f"<p>⚠ {doubt}</p>" for doubt in doubts),
                _table(result_rows(self)),
                *(f"<p>{note}</p>" for note in notes),
                f"<details><summary>All variables</summary>{super()._repr_html_()}</details></div>",
            ]
        )


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th", *["td"] * (len(rows) - 1)], rows, strict=True)
    )
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def displayed(result: xr.Dataset) -> xr.Dataset:
    """The same result, with that display."""
    shown = result.copy()
    shown.__class__ = Result
    return shown
