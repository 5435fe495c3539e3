"""Find a font for labels that matplotlib's own cannot set, such as Japanese ones."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

USUAL_FONT = "STIXGeneral"  # comes with matplotlib, and matches a journal's Times
NO_FONT = (
    "Some labels show boxes, because no installed font has their characters. For Japanese, "
    "install IPAexGothic or Noto Sans CJK JP and run again."
)
_PREFERRED = ("ipaexg", "ipag", "yugoth", "meiryo", "msgothic", "hiragino", "notosanscjk")


@cache
def _installed() -> list[str]:
    """Font files, sans-serif Japanese ones first. Matplotlib's cache may lack a new one."""

    def rank(path: str) -> tuple[int, bool, str]:
        stem = Path(path).stem.lower()
        place = next((i for i, name in enumerate(_PREFERRED) if name in stem), len(_PREFERRED))
        return place, "bold" in stem, stem

    return sorted(font_manager.findSystemFonts(), key=rank)


def _covers(path: str, letters: str) -> bool:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return False
    return font.scalable and all(font.get_char_index(ord(letter)) for letter in letters)


@cache
def _font_for(letters: str) -> str | None:
    """The file of a font with all the letters: '' if the usual one has them, None if none has."""
    if _covers(font_manager.findfont(USUAL_FONT), letters):
        return ""
    paths = [str(font_manager.findfont("DejaVu Sans")), *_installed()]
    return next((path for path in paths if _covers(path, letters)), None)


def choose_fonts(artist: Artist) -> set[str | None]:
    """Give each text a font that has its letters. Returns those fonts, with None for a want of one.

    A list of fallback families would not do: matplotlib ignores it in a label with mathematics.
    """
    chosen: set[str | None] = set()
    for text in artist.findobj(Text):
        letters = "".join(sorted({c for c in text.get_text() if not c.isascii()}))
        if letters and (path := _font_for(letters)) != "":
            text.get_fontproperties().set_file(path)
            chosen.add(path)
    return chosen


def fonts_of_axes(axes: Iterable[Axes]) -> set[str | None]:
    """`choose_fonts` for whole axes, with the labels of their ticks."""
    chosen: set[str | None] = set()
    for ax in axes:
        ax.get_xticklabels(), ax.get_yticklabels()  # makes them, so that they get a font
        chosen |= choose_fonts(ax)
    return chosen
