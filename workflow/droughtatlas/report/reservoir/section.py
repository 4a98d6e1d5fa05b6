"""A reservoir's section of the report."""

import numpy as np

from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import existing
from droughtatlas.report.reservoir import figures as draw
from droughtatlas.report.reservoir.findings import ensemble_finding, record_finding
from droughtatlas.report.reservoir.operation import operation_blocks
from droughtatlas.report.reservoir.sizing import futures_blocks, sizing_blocks, yield_blocks
from droughtatlas.report.reservoir.tables import volume_format
from droughtatlas.report.section import Block, Heading, Paragraph, ReportSection
from droughtatlas.reservoir.analysis import ReservoirResults
from droughtatlas.reservoir.notices import ANNUAL_LIMITS, secondary_shortfall
from droughtatlas.reservoir.study import (
    LOWER_BOUND,
    Study,
    amount,
    sentences,
)
from droughtatlas.timesteps.year import STEP_ADJECTIVES


def reservoir_section(name: str, results: ReservoirResults, folder: FigureFolder) -> ReportSection:
    """The section for a record or an ensemble. Its figures are saved in `folder`."""
    study, by_share = results.study, results.raw_tables.get("storage_yield_reliability")
    blocks = [_introduction(study), *existing.blocks(results, folder, volume_format(study))]
    blocks.append(Heading(text="Storage and yield"))
    caption = "Active storage against firm yield."
    if by_share is None:
        findings = record_finding(name, study, folder.synthetic)
    else:
        findings = ensemble_finding(name, study, by_share)
        blocks += futures_blocks(study, by_share, results.raw_tables["futures"].mean_inflow)
        caption += (
            " A curve stops where no storage is enough, and a bar without an upper half has no "
            "upper bound."
        )
    blocks += sizing_blocks(study)
    if np.isfinite(study.single.sequent_peak).any():
        blocks.append(folder.save(draw.storage_yield(study, by_share), "storage_yield", caption))
    blocks += yield_blocks(study, results.settings.shortage_index) + operation_blocks(study, folder)
    if results.policy and not results.settings.yields:
        findings = []  # nobody asked for a new storage
    if shortfall := secondary_shortfall(study):
        findings.append(f"Reservoir '{name}': {shortfall}")
    findings += existing.findings(name, results, folder.synthetic)
    return ReportSection(
        title=f"Reservoir: {name}", findings=findings, synthetic=folder.synthetic, blocks=blocks
    )


def _introduction(study: Study) -> Block:
    basis, inflow = study.basis, study.basis.inflow
    text = (
        f"The inflow is {STEP_ADJECTIVES[inflow.step]}: {basis}, with a mean of "
        f"{amount(basis.mean)} {basis.unit} a year. Storages are in {basis.unit}, and yields in "
        f"{basis.unit} a year."
    )
    limits = sentences({ANNUAL_LIMITS: basis.annual, LOWER_BOUND: inflow.gaps})
    return Paragraph(text=f"{text} {limits}".strip())
