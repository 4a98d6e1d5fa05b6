"""What a calibration hands to a run. It stands apart, so that a run need not import SciPy."""

from dataclasses import dataclass, field

import pandas as pd

from droughtatlas.config.runoff import Subbasin


@dataclass(frozen=True)
class Fit:
    """Calibrated sub-basins, and the doubt about them."""

    subbasins: list[Subbasin]
    """With the values that fit best."""
    parameter_sets: list[list[Subbasin]] = field(default_factory=list)
    """With other values that the calibration storms allow."""
    hydrographs: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Those of the storms: `calibration`, or `calibration 1`, `calibration 2` and so on."""
    warnings: list[str] = field(default_factory=list)
