"""Draw a generator's figures and write its section of the report."""

import pickle
from pathlib import Path

from droughtatlas.errors import InputError
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.streamflow import StreamflowReport
from droughtatlas.steps.files.notices import read_notices
from droughtatlas.streamflow.store import FlowFile
from droughtatlas.tables import read_table
from droughtatlas.wording import listed


def run(
    *,
    label: str,
    model: Path,
    flows: Path,
    tables: list[Path],
    remarks: Path,
    figure_sites: list[str],
    formats: list[str],
    figures: Path,
    section: Path,
) -> None:
    header = FlowFile(flows).header
    if unknown := [site for site in figure_sites if site not in header.sites]:
        raise InputError(
            f"'figure_sites' of '{label}' names {listed(unknown)}, which is not a site.",
            f"The sites are {listed(header.sites, 30)}.",
        )
    files = [file for path in tables for file in (path.glob("*.csv") if path.is_dir() else [path])]
    report = StreamflowReport(
        label,
        pickle.loads(model.read_bytes()),
        header,
        {file.stem: read_table(file) for file in files},
        read_notices(remarks),
        FigureFolder(figures, formats),
    )
    report.section(figure_sites or header.sites[:1]).write(section)
