"""Write bulletin.html."""

from pathlib import Path

import pandas as pd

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
    states: dict[str, pd.DataFrame] = {}
    for file in reservoirs:
        kind, name = file.parent.parts[-2:]  # a system may have the name of a reservoir
        states[f"{kind}/{name}" if name in states else name] = read_table(file)
    content = bulletin(read_results(synthetic, **files), states, is_asked_for=bool(month))
    page.write_text(render_bulletin(title, content), encoding="utf-8")
