"""Write atlas.html."""

from pathlib import Path

from droughtatlas.config.report import TileChoice
from droughtatlas.report.atlas.content import atlas_content
from droughtatlas.report.atlas.page import render_atlas
from droughtatlas.steps.files.results import read_results


def run(
    *,
    title: str,
    synthetic: bool,
    synthetic_heat: bool = False,
    tiles: TileChoice,
    page: Path,
    **files: Path,
) -> None:
    content = atlas_content(read_results(synthetic, **files))
    text = render_atlas(
        content, title=title, synthetic=synthetic, synthetic_heat=synthetic_heat, tiles=tiles
    )
    page.write_text(text, encoding="utf-8")
