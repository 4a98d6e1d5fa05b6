"""Study a reservoir or a system, or join its shards; write its tables, figures and section."""

from collections.abc import Sequence
from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import System
from droughtatlas.intake.supply import generated_in, open_analysis
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir.section import supply_section
from droughtatlas.steps.files.stages import load
from droughtatlas.tables import write_table


def run(
    *,
    title: str,
    entry: Reservoir | System,
    formats: list[str],
    figures: Path,
    section: Path,
    catchments: Sequence[Path] = (),
    generated: Sequence[Path] = (),
    sized: Sequence[Path] = (),
    tallies: Sequence[Path] = (),
    **tables: Path,
) -> list[str]:
    source = generated_in(*generated) if generated else None
    analysis = open_analysis(title, entry, source, [*map(load, catchments)])
    results = analysis.results(*([*map(load, shards)] for shards in (sized, tallies) if shards))
    for name, table in results.tables.items():
        write_table(table, tables[name])
    supply_section(title, results, FigureFolder(figures, formats, results.synthetic)).write(section)
    return results.warnings
