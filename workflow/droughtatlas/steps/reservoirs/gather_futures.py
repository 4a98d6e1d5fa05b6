"""Join an ensemble's shards; write the reservoir's tables, figures and report section."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import ensemble_section
from droughtatlas.reservoir.analysis import EnsembleAnalysis
from droughtatlas.steps.files.reservoir import load, open_futures, write_tables


def run(
    *,
    title: str,
    reservoir: Reservoir,
    formats: list[str],
    flows: Path,
    record: Path,
    sized: list[Path],
    tallies: list[Path],
    figures: Path,
    section: Path,
    **tables: Path,
) -> list[str]:
    results = EnsembleAnalysis(title, open_futures(flows, reservoir), reservoir).results(
        open_futures(record, reservoir).as_record(title),
        [load(path) for path in sized],
        [load(path) for path in tallies],
    )
    write_tables(results, tables)
    folder = FigureFolder(figures, formats, synthetic=True)
    by_share = results.raw_tables["storage_yield_reliability"]
    ensemble_section(title, results.study, by_share, folder).write(section)
    return results.warnings
