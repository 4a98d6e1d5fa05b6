"""The report's section on other climates: the stress tests, and the scenarios."""

from collections.abc import Sequence

from droughtatlas.climate.scenarios import SIGNIFICANCE, Climate
from droughtatlas.language import say
from droughtatlas.report.climate.rain import rain_parts
from droughtatlas.report.climate.supply import supply_parts
from droughtatlas.report.climate.words import described
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.section import Paragraph, ReportSection
from droughtatlas.study.stage import Tables
from droughtatlas.wording import sentences

_MOST_ANSWERS = 3


def climate_section(
    climates: Sequence[Climate], tables: Tables, folder: FigureFolder | None, synthetic: bool
) -> ReportSection:
    """`tables` are those of `scenario_stage` and of `stress_stage`, as far as there are any.

    `synthetic` says whether the gauges are.
    """
    parts = []
    if folder:
        parts += supply_parts(tables, climates, folder)
    if "climate_typical" in tables:
        parts.append(rain_parts(tables, climates))
    section = ReportSection(
        title=say("A changing climate"),
        synthetic=synthetic or (folder is not None and bool(tables["margins"]["synthetic"].any())),
        blocks=[block for part in parts for block in part.blocks],
        details=[block for part in parts for block in part.details],
    )
    # The first answer of each part, and then the second of each.
    ranks = [(rank, answer) for part in parts for rank, answer in enumerate(part.answers)]
    section.answers = [pair[1] for pair in sorted(ranks, key=lambda pair: pair[0])][:_MOST_ANSWERS]
    on_first_page = [Paragraph(text=answer.text) for answer in section.answers]
    section.blocks = [block for block in section.blocks if block not in on_first_page]
    if climates:
        what = say("A scenario is no forecast: it shows the record as it would be in that climate.")
        section.blocks.insert(0, Paragraph(text=sentences(*map(described, climates), what)))
        section.details.insert(0, Paragraph(text=_method(climates)))
    elif not section.blocks:
        section.blocks = [Paragraph(text=say("There is no stress test. The warnings say why."))]
    return section


def _method(climates: Sequence[Climate]) -> str:
    of_models = say(
        "Each model's change of the monthly means and of the spread of the years is made to the "
        "record, and the analysis is run again. The figures are the models' median, with their "
        "range in brackets. A change is unclear unless a t test over the models finds it at the "
        "{level:.0%} level.",
        level=SIGNIFICANCE,
    )
    return sentences(
        of_models if any(climate.models for climate in climates) else "",
        say(
            "The same change is made at every place. The order of wet and dry years stays that of "
            "the record, so droughts grow deeper but not longer."
        ),
    )
