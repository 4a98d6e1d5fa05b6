"""Write atlas.html."""

from pathlib import Path

from droughtatlas.report.atlas.content import atlas_content
from droughtatlas.report.atlas.page import render_atlas
from droughtatlas.steps.files.results import read_results


def run(*, title: str, scale: int, synthetic: bool, tiles: bool, page: Path, **files: Path) -> None:
    results = read_results(synthetic, **files)
    content = atlas_content(results, results.rated_events)
    text = render_atlas(content, title=title, scale=scale, synthetic=synthetic, tiles=tiles)
    page.write_text(text, encoding="utf-8")
