"""The loss model: the curve-number relation on a soil that dries between storms.

Wetness W (mm) is past rain that fades with the drying time. Of the next drop, the share
1 - (S / (S + W))² is left over by a soil of retention S, and the runoff coefficient scales that.
"""

from dataclasses import dataclass

import numpy as np

from droughtatlas.runoff.linear import accumulate


@dataclass(frozen=True)
class Soil:
    """Each field has a value per sub-basin."""

    runoff_coefficient: np.ndarray
    retention_mm: np.ndarray
    drying_hours: np.ndarray

    def effective_rain(self, rain: np.ndarray, hours: float, wetness: np.ndarray) -> np.ndarray:
        """What runs off of `rain` (mm; a row per step of `hours`), from an initial `wetness`."""
        # A step's rain is added half way through the step's drying.
        fading = np.exp(-hours / 2 / self.drying_hours)
        ends = accumulate(fading**2, wetness, rain * fading)
        before = np.vstack([wetness, ends[:-1]]) * fading
        held = self._room(before) * self._room(before + rain)
        return self.runoff_coefficient * rain * (1 - held)

    def steady_wetness(self, runoff: np.ndarray) -> np.ndarray:
        """The wetness under the endless, even rain that gives `runoff` in mm/h."""
        # Solves W (1 - room²) = target; each round at least halves the error of log W.
        wetness = target = runoff * self.drying_hours / self.runoff_coefficient
        if not target.any():
            return target
        for _ in range(40):
            wetness = np.sqrt(target * (wetness + self.retention_mm) / (1 + self._room(wetness)))
        return wetness

    def _room(self, wetness: np.ndarray) -> np.ndarray:
        """S / (S + W), which is 0 for a soil that holds nothing."""
        return self.retention_mm / np.maximum(self.retention_mm + wetness, np.finfo(float).tiny)
