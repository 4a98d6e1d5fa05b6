"""Write the main tables as one workbook."""

from pathlib import Path

from droughtatlas.report.workbook import write_workbook
from droughtatlas.steps.files.stages import load
from droughtatlas.tables import read_table


def run(
    *,
    tables: list[Path],
    dry: Path,
    title: str,
    synthetic: bool,
    synthetic_heat: bool,
    workbook: Path,
) -> None:
    frames = {path.stem: read_table(path) for path in tables}
    write_workbook(workbook, frames, load(dry).main_windows, title, synthetic, synthetic_heat)
