"""Settings of the figures and the report."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from droughtatlas.config.base import Section, as_list

FigureFormats = Annotated[list[Literal["svg", "png", "pdf"]], BeforeValidator(as_list)]


class Report(Section):
    """The report and its figures."""

    title: str = "Drought atlas"
    """The heading of the report and the atlas."""
    figure_formats: FigureFormats = ["svg"]
    """Files written for each figure, of `svg`, `pdf` and `png` (300 dpi)."""
