"""The look that all figures share, and how they are saved."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text

from droughtatlas.language import say, spoken
from droughtatlas.report import fonts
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
_NO_TIMESTAMP: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def new_figure(rows: int = 1, columns: int = 1, *, height: float = 3.2, **options: Any) -> Any:
    """A page-wide figure and its axes; `options` are those of ``Figure.subplots``."""
    _set_style()
    figure = Figure(figsize=(PAGE_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def label(name: str, fallback: str) -> str:
    """`name`, or `fallback` for a thing without one."""
    return name or fallback


def picture(figure: Figure, caption: str) -> Picture:
    """The figure for a page. Letters that no font here has are left to the reader's browser."""
    with _quiet_about_glyphs():
        # Laid out here, once for all formats. Left to savefig, each would be drawn twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        undrawn = fonts.undrawable("".join(text.get_text() for text in figure.findobj(Text)))
        drawing = io.StringIO()
        with mpl.rc_context({"svg.fonttype": "none" if undrawn else "path"}):
            figure.savefig(drawing, format="svg", dpi=150, metadata=_NO_TIMESTAMP["svg"])
    svg = drawing.getvalue()
    if undrawn:  # a browser chooses between the forms of a Chinese character by the language
        svg = svg.replace("<svg ", f'<svg xml:lang="{spoken()}" ', 1)
    return Picture(caption=caption, svg=svg, undrawn="".join(sorted(undrawn)))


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
            figure.supxlabel(say("Synthetic data"), x=0.995, ha="right", color=RED, fontsize=7)
        drawn = picture(figure, caption)
        for kind in self.formats:
            file = self.path / f"{name}.{kind}"
            if kind == "svg":
                file.write_text(drawn.svg, encoding="utf-8")
            else:
                with _quiet_about_glyphs():
                    figure.savefig(file, dpi=300, metadata=_NO_TIMESTAMP.get(kind))
        return drawn


@contextmanager
def _quiet_about_glyphs() -> Iterator[None]:
    """The report has one warning in place of Matplotlib's, which are one for each letter."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")
        yield


@cache
def _set_style() -> None:
    mpl.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 9,
            "axes.titlelocation": "left",
            "font.family": [*fonts.families(), "sans-serif"],
            "font.size": 8,
            "legend.frameon": False,
            "lines.linewidth": 1.3,
            "svg.hashsalt": "droughtatlas",
            "text.parse_math": False,  # a "$" in a gauge's name is text
        }
    )
