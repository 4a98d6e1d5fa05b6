"""Draw the study area, the regions' polygons and the grid."""

from pathlib import Path

from droughtatlas.config.analysis import Spatial
from droughtatlas.drought.screening import require_results
from droughtatlas.intake.places.coasts import land
from droughtatlas.intake.study_files import read_boundary
from droughtatlas.spatial.layout import lay_out
from droughtatlas.steps.files.stages import load, save
from droughtatlas.study.area import size_notices


def run(*, regionalized: Path, dry: Path, spatial: Spatial, shapes: Path) -> list[str]:
    regions, totals = load(regionalized), load(dry)
    stations = regions.tables["stations"].set_index("station_id")
    require_results(stations, has_dry_totals=not totals.tables["low_rainfall"].empty)
    boundary = read_boundary(spatial.boundary, spatial.crs)
    layout, notices = lay_out(
        regions.gauges,
        boundary,
        spatial.max_distance_km,
        spatial.cell_km,
        others=totals.gauges,
        land=land,
    )
    save(layout, shapes)
    periods = totals.tables["low_rainfall"]["return_period_years"].nunique()
    return notices + size_notices(layout, len(totals.main_windows), periods)
