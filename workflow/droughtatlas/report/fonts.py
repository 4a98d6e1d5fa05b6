"""The fonts of the figures: Matplotlib's own, and an installed one for Chinese."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager

_CHINESE = (
    *("Noto Sans CJK TC", "Noto Sans TC", "Microsoft JhengHei", "PingFang TC", "Heiti TC"),
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Arial Unicode MS"),
)


@cache
def families() -> list[str]:
    """The font families to draw with, each for what the ones before it lack."""
    if not _chinese():
        _add_new_fonts()
    return ["DejaVu Sans", *_chinese()[:1]]


def undrawable(text: str) -> set[str]:
    """The characters of `text` that none of the `families` has."""
    return {letter for letter in text if not letter.isspace() and ord(letter) not in _codes()}


def _chinese() -> list[str]:
    listed = [font for font in font_manager.fontManager.ttflist if font.name in _CHINESE]
    installed = {font.name for font in listed if Path(font.fname).exists()}
    return [name for name in _CHINESE if name in installed]


def _add_new_fonts() -> None:
    """Matplotlib lists the fonts once, in a cache, and never sees one that is installed later."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for file in sorted(set(font_manager.findSystemFonts()) - known):
        with suppress(OSError, RuntimeError):  # not every font file is one that it can read
            font_manager.fontManager.addfont(file)


@cache
def _codes() -> set[int]:
    fonts = (font_manager.get_font(font_manager.findfont(family)) for family in families())
    return {code for font in fonts for code in font.get_charmap()}
