"""Draw a generator's figures and write its section of the report."""

from pathlib import Path

from droughtatlas.intake.flow_files import FlowFile
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.streamflow.section import StreamflowReport
from droughtatlas.steps.files.notices import read_notices
from droughtatlas.steps.files.stages import load
from droughtatlas.steps.jobs import files_in
from droughtatlas.streamflow.fitting import sites_to_draw
from droughtatlas.tables import read_table


def run(
    *,
    label: str,
    model: Path,
    flows: Path,
    tables: list[Path],
    remarks: Path,
    figure_sites: list[str],
    formats: list[str],
    synthetic: bool,
    figures: Path,
    section: Path,
) -> None:
    header = FlowFile(flows).header
    sites = sites_to_draw(figure_sites, header.sites, label)
    files = [file for output in tables for file in files_in(output)]
    report = StreamflowReport(
        label,
        load(model),
        header,
        {file.stem: read_table(file) for file in files},
        read_notices(remarks),
        FigureFolder(figures, formats, synthetic),
    )
    report.section(sites).write(section)
