"""Settings of the figures and the report."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, NonNegativeInt

from droughtatlas.config.base import Section, as_list

FigureFormats = Annotated[list[Literal["svg", "png", "pdf"]], BeforeValidator(as_list)]


class Report(Section):
    """The atlas, the report and its figures."""

    title: str = "Drought atlas"
    """The heading of the report and the atlas."""
    tiles: bool = False
    """Offer OpenStreetMap's tiles in the atlas. They need a network; nothing else does."""
    stale_after_months: NonNegativeInt = 0
    """A gauge is stale if its record ends more months than this before the network's."""
    figure_formats: FigureFormats = ["svg"]
    """Files written for each figure, of `svg`, `pdf` and `png` (300 dpi)."""
