"""Write bulletin.html."""

from pathlib import Path

from droughtatlas.report.bulletin.content import bulletin
from droughtatlas.report.page.render import render_bulletin
from droughtatlas.steps.files.results import read_results
from droughtatlas.tables import read_table


def run(
    *,
    title: str,
    synthetic: bool,
    month: str | None,
    reservoirs: list[Path],
    page: Path,
    **files: Path,
) -> None:
    states = {file.parent.name: read_table(file) for file in reservoirs}
    content = bulletin(read_results(synthetic, **files), states, is_asked_for=bool(month))
    page.write_text(render_bulletin(title, content), encoding="utf-8")
