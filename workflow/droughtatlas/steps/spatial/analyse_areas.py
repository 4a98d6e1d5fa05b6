"""Give each of the user's polygons a series of rain, and a gauge's results."""

from pathlib import Path

from droughtatlas.config.analysis import AreaLayer, Drought, Frequency, LowRainfall
from droughtatlas.intake.study_files import read_areas
from droughtatlas.steps.files.stages import load, publish, save
from droughtatlas.study.areas import AreaSettings, analyse_areas


def run(
    *,
    field: Path,
    screened: Path,
    layers: dict[str, AreaLayer],
    encoding: str | None,
    drought: Drought,
    frequency: Frequency,
    low_rainfall: LowRainfall,
    min_years: float,
    stale_after_months: int,
    seed: int,
    month: str | None,
    polygons: Path,
    **tables: Path,
) -> list[str]:
    shapes, notices = read_areas(layers, encoding)
    month = load(screened).month(month) or month
    settings = AreaSettings(
        drought, frequency, low_rainfall, min_years, stale_after_months, seed, month
    )
    stage = analyse_areas(load(field), shapes, settings)
    save(stage, polygons)
    publish(stage.tables, tables)
    return notices + stage.notices
