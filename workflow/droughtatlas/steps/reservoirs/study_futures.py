"""Study a reservoir on an ensemble, or join its shards; write its tables, figures and section."""

from collections.abc import Sequence
from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir.section import reservoir_section
from droughtatlas.steps.files.reservoir import open_ensemble, write_tables
from droughtatlas.steps.files.stages import load


def run(
    *,
    title: str,
    reservoir: Reservoir,
    formats: list[str],
    flows: Path,
    record: Path,
    figures: Path,
    section: Path,
    sized: Sequence[Path] = (),
    tallies: Sequence[Path] = (),
    catchments: Sequence[Path] = (),
    **tables: Path,
) -> list[str]:
    analysis = open_ensemble(title, reservoir, flows, record, catchments)
    results = analysis.results([load(path) for path in sized], [load(path) for path in tallies])
    write_tables(results.tables, tables)
    reservoir_section(title, results, FigureFolder(figures, formats, synthetic=True)).write(section)
    return results.warnings
