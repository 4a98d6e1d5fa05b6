"""A reservoir's or a system's section of the report."""

import numpy as np

from droughtatlas.language import phrase, say
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.phrases import rounded
from droughtatlas.report.reservoir import answers, existing, sizing, system
from droughtatlas.report.reservoir import figures as draw
from droughtatlas.report.reservoir.longer_record import longer_record_blocks
from droughtatlas.report.reservoir.operation import operation_blocks
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection
from droughtatlas.reservoir.analysis import ReservoirResults
from droughtatlas.reservoir.notices import ANNUAL_LIMITS
from droughtatlas.reservoir.study import LOWER_BOUND, Basis
from droughtatlas.wording import sentences

_INFLOWS = {
    "day": phrase("The inflow is daily: {years}, with a mean of {mean} {unit} a year."),
    "dekad": phrase("The inflow is ten-day: {years}, with a mean of {mean} {unit} a year."),
    "month": phrase("The inflow is monthly: {years}, with a mean of {mean} {unit} a year."),
    "year": phrase("The inflow is annual: {years}, with a mean of {mean} {unit} a year."),
}


def supply_section(name: str, results: answers.Results, folder: FigureFolder) -> ReportSection:
    """The section for a record or an ensemble. Its figures are saved in `folder`."""
    basis = results.basis
    if not isinstance(results, ReservoirResults):
        return ReportSection(
            title=say("System: {name}", name=name),
            synthetic=folder.synthetic,
            answers=answers.outlook_answer(results) + answers.yield_answer(results),
            blocks=[
                Paragraph(text=_about_inflow(basis)),
                system.diagram_block(results, folder),
                *existing.blocks(results, folder),
                system.node_table(results),
                *longer_record_blocks(results),
            ],
            details=existing.details(results),
        )
    limits = [
        say(ANNUAL_LIMITS) if basis.annual else "",
        say(LOWER_BOUND) if basis.inflow.gaps else "",
    ]
    found = answers.storage_answer(results) + answers.yield_answer(results)
    found += answers.outlook_answer(results)  # it leads for a reservoir that is built
    return ReportSection(
        title=say("Reservoir: {name}", name=name),
        synthetic=folder.synthetic,
        answers=found[::-1] if results.policy else found,
        blocks=[
            Paragraph(text=sentences(_about_inflow(basis), *limits)),
            *existing.blocks(results, folder),
            *sizing.design_blocks(results),
            *longer_record_blocks(results),
        ],
        details=[*existing.details(results), *_other_estimates(results, folder)],
    )


def _about_inflow(basis: Basis) -> str:
    """What the figures rest on, and their units."""
    years, mean = basis.in_words(), rounded(basis.mean)
    return sentences(
        say(_INFLOWS[basis.inflow.step], years=years, mean=mean, unit=basis.unit),
        say("Storages are in {unit}, and yields in {unit} a year.", unit=basis.unit),
    )


def _other_estimates(results: ReservoirResults, folder: FigureFolder) -> list[Block]:
    study, by_share = results.study, results.raw_tables.get("storage_yield_reliability")
    blocks: list[Block] = [Heading(text=say("Storage and yield by each method"))]
    caption = say("Active storage against firm yield.")
    if by_share is not None:
        blocks += sizing.futures_blocks(results, by_share)
        open_ends = say(
            "A curve stops where no storage is enough, and a bar without an upper half has no "
            "upper bound."
        )
        caption = sentences(caption, open_ends)
    blocks += sizing.sizing_blocks(study) + sizing.yield_blocks(
        study, results.settings.shortage_index
    )
    if np.isfinite(study.single.sequent_peak).any():
        blocks.append(folder.save(draw.storage_yield(study, by_share), "storage_yield", caption))
    return blocks + operation_blocks(study, folder)
