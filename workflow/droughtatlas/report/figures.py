"""The look that all figures share, and how they are saved."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from droughtatlas.report.section import Picture

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
)
INK, GREY = "#222222", "#8A8A8A"
PAGE_WIDTH = 7.2  # inches: two columns of a journal
_CHINESE_FONTS = (
    "Noto Sans CJK TC",
    "Noto Sans TC",
    "Microsoft JhengHei",
    "PingFang TC",
    "Heiti TC",
    "Noto Sans CJK JP",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
)
_NO_TIMESTAMP: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def new_figure(rows: int = 1, columns: int = 1, *, height: float = 3.2, **options: Any) -> Any:
    """A page-wide figure and its axes; `options` are those of ``Figure.subplots``."""
    _set_style()
    figure = Figure(figsize=(PAGE_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def label(name: str, fallback: str) -> str:
    """`name` if the installed fonts can draw it, else `fallback`."""
    return name if name and set(map(ord, name)) <= _glyphs() else fallback


@dataclass(frozen=True)
class FigureFolder:
    """Saves figures as files and hands them back for the report."""

    path: Path
    formats: Sequence[str]
    synthetic: bool = False

    def __post_init__(self) -> None:
        self.path.mkdir(parents=True, exist_ok=True)

    def save(self, figure: Figure, name: str, caption: str) -> Picture:
        """Write the figure as `name` in each format."""
        if self.synthetic:
            figure.supxlabel("Synthetic data", x=0.995, ha="right", color=RED, fontsize=7)
        # Laid out here, once for all formats. Left to savefig, each would be drawn twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        drawing = io.StringIO()
        figure.savefig(drawing, format="svg", dpi=150, metadata=_NO_TIMESTAMP["svg"])
        for kind in self.formats:
            file = self.path / f"{name}.{kind}"
            if kind == "svg":
                file.write_text(drawing.getvalue(), encoding="utf-8")
            else:
                figure.savefig(file, dpi=300, metadata=_NO_TIMESTAMP.get(kind))
        return Picture(caption=caption, svg=drawing.getvalue())


@cache
def _families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *[name for name in _CHINESE_FONTS if name in installed][:1]]


@cache
def _glyphs() -> set[int]:
    fonts = (font_manager.get_font(font_manager.findfont(family)) for family in _families())
    return {code for font in fonts for code in font.get_charmap()}


@cache
def _set_style() -> None:
    mpl.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 9,
            "axes.titlelocation": "left",
            "font.family": _families(),
            "font.size": 8,
            "legend.frameon": False,
            "lines.linewidth": 1.3,
            "svg.hashsalt": "droughtatlas",
            "text.parse_math": False,  # a "$" in a gauge's name is text
        }
    )
