"""Synthetic gauge networks whose true drought return levels are known."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal, special

from droughtatlas.drought.events import VARIABLES, find_events, non_exceedance
from droughtatlas.drought.index import standardized_index
from droughtatlas.drought.record import IndexRecord
from droughtatlas.seeds import stream

# A monsoon climate: the monthly mean in mm, and the shape of each month's gamma.
MEANS = np.array([50, 70, 100, 130, 230, 330, 300, 380, 230, 100, 60, 45])
SHAPES = np.array([1.6, 1.4, 1.8, 2.0, 3.2, 3.0, 2.0, 2.6, 1.8, 1.0, 1.2, 1.4])
PERSISTENT = 0.3
"""The lag-one correlation of monthly rain in the networks with persistence."""


@dataclass(frozen=True)
class Network:
    gauges: int = 10
    years: int = 60
    correlation: float = 0.0
    persistence: float | tuple[float, ...] = 0.0
    """The lag-one correlation, of all gauges or of each."""
    gaps: bool = False

    def rainfall(self, rng: np.random.Generator) -> np.ndarray:
        noise = rng.standard_normal((self.gauges + 1, 12 * (self.years + 1)))
        noise = np.sqrt(self.correlation) * noise[0] + np.sqrt(1 - self.correlation) * noise[1:]
        lags = np.broadcast_to(self.persistence, self.gauges)
        normal = np.array(
            [
                signal.lfilter([np.sqrt(1 - lag**2)], [1, -lag], row)[12:]
                for lag, row in zip(lags, noise, strict=True)
            ]
        )
        uniform = special.ndtr(normal).reshape(self.gauges, -1, 12)
        rain = (special.gammaincinv(SHAPES, uniform) * MEANS / SHAPES).reshape(self.gauges, -1)
        if self.gaps:
            # An outage of 1 to 24 months in each decade, on average: a tenth of the record.
            for row in rain:
                for start in rng.integers(len(row), size=self.years // 10):
                    row[start : start + rng.integers(1, 25)] = np.nan
        return rain

    def record(self, rng: np.random.Generator) -> IndexRecord:
        index = standardized_index(self.rainfall(rng))
        return IndexRecord(np.arange(self.gauges), 1961, index, np.ones(self.years, dtype=bool))


@cache
def true_levels(persistence: float, return_periods: tuple[float, ...]) -> dict[str, np.ndarray]:
    """The levels counted in 400,000 unbroken years, with no distribution fitted to the events."""
    long = Network(gauges=1, years=400_000, persistence=persistence)
    events = find_events(standardized_index(long.rainfall(stream(0, "truth"))))
    probability = non_exceedance(len(events.series) / long.years, np.array(return_periods))
    return {name: _mid_quantile(getattr(events, name), probability) for name in VARIABLES}


def _mid_quantile(values: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """Durations are whole months, and the mid-quantile is the smooth value that a curve aims at."""
    distinct, counts = np.unique(values, return_counts=True)
    return np.interp(probability, (np.cumsum(counts) - counts / 2) / len(values), distinct)
