"""Fit a watershed's sub-basins to observed storms."""

from pathlib import Path

from droughtatlas.config.runoff import CalibrationStorm, Parameter, Subbasin
from droughtatlas.notices import prefixed
from droughtatlas.runoff.calibration import fit_watershed
from droughtatlas.seeds import stream
from droughtatlas.steps.files.storm import load_calibration_storms, save_fit


def run(
    *,
    storm_name: str,
    files: list[CalibrationStorm],
    subbasins: list[Subbasin],
    fit: list[Parameter],
    parameter_sets: int,
    confidence: float,
    seed: int,
    fitted: Path,
    calibration_flows: Path,
) -> list[str]:
    storms, notices = load_calibration_storms(files, subbasins)
    found = fit_watershed(
        subbasins,
        storms,
        stream(seed, "calibration"),
        fit=fit,
        parameter_sets=parameter_sets,
        confidence=confidence,
    )
    save_fit(found, fitted, calibration_flows)
    return prefixed(f"Calibration of storm '{storm_name}': ", notices + found.warnings)
