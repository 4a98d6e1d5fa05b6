"""Write atlas.html."""

from pathlib import Path

import pandas as pd

from droughtatlas.report.atlas.content import atlas_content
from droughtatlas.report.atlas.page import render_atlas
from droughtatlas.steps.files.results import read_results


def run(
    *, rated: Path, title: str, scale: int, synthetic: bool, tiles: bool, page: Path, **files: Path
) -> None:
    content = atlas_content(read_results(synthetic, **files), pd.read_parquet(rated))
    text = render_atlas(content, title=title, scale=scale, synthetic=synthetic, tiles=tiles)
    page.write_text(text, encoding="utf-8")
