"""Fit a watershed's sub-basins to observed storms."""

from pathlib import Path

from droughtatlas.config.runoff import CalibrationStorm, Parameter, Subbasin
from droughtatlas.language import say
from droughtatlas.notices import prefixed
from droughtatlas.runoff.calibration import fit_watershed
from droughtatlas.seeds import stream
from droughtatlas.steps.files.stages import save
from droughtatlas.steps.files.storm import load_calibration_storms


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
    save(found, fitted)
    return prefixed(
        say("Calibration of storm '{name}': ", name=storm_name), notices + found.warnings
    )
