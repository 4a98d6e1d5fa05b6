"""Draw the study area, the regions' polygons and the grid."""

from pathlib import Path

from droughtatlas.config.analysis import Spatial
from droughtatlas.intake.coasts import land
from droughtatlas.intake.study_files import read_boundary
from droughtatlas.spatial.layout import lay_out
from droughtatlas.steps.files.stages import load, save


def run(*, regionalized: Path, dry: Path, spatial: Spatial, shapes: Path) -> list[str]:
    boundary = read_boundary(spatial.boundary, spatial.crs)
    layout, notices = lay_out(
        load(regionalized).gauges,
        boundary,
        spatial.max_distance_km,
        spatial.cell_km,
        others=load(dry).gauges,
        land=land,
    )
    save(layout, shapes)
    return notices
