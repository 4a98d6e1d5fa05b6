"""Fit a watershed's sub-basins to an observed storm."""

from pathlib import Path

from pydantic import TypeAdapter

from droughtatlas.config.runoff import Calibration, Subbasin
from droughtatlas.notices import prefixed
from droughtatlas.runoff.calibration import calibrate
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.results import hydrograph
from droughtatlas.seeds import stream
from droughtatlas.steps.files.storm import load_storm


def run(
    *,
    storm_name: str,
    files: Calibration,
    subbasins: list[Subbasin],
    confidence: float,
    seed: int,
    fitted: Path,
    flows: Path,
) -> list[str]:
    storm, notices = load_storm(files, subbasins)
    subbasins, fit_notices = calibrate(subbasins, storm, stream(seed, "calibration"), files.fit)
    fitted.write_bytes(TypeAdapter(list[Subbasin]).dump_json(subbasins))
    hydrograph(Cascade(subbasins, storm), confidence).to_parquet(flows)
    return prefixed(f"Calibration of storm '{storm_name}': ", notices + fit_notices)
