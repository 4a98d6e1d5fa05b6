"""Synthetic gauge networks whose true drought return levels are known."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal, special

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.events import VARIABLES, find_events, non_exceedance
from droughtatlas.drought.index import standardized_index
from droughtatlas.drought.network import MonthlyRain, NetworkIndex, network_index
from droughtatlas.drought.record import IndexRecord
from droughtatlas.seeds import stream

# A monsoon climate: the monthly mean in mm, and the shape of each month's gamma.
MEANS = np.array([50, 70, 100, 130, 230, 330, 300, 380, 230, 100, 60, 45])
SHAPES = np.array([1.6, 1.4, 1.8, 2.0, 3.2, 3.0, 2.0, 2.6, 1.8, 1.0, 1.2, 1.4])
TRUE_YEARS = 400_000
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
    """Outages of 1 to 24 months, one in a decade on average: a tenth of the record."""
    missing: float = 0.0
    """The share of single months that are missing at random."""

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
            for row in rain:
                for start in rng.integers(len(row), size=self.years // 10):
                    row[start : start + rng.integers(1, 25)] = np.nan
        if self.missing:
            rain[rng.random(rain.shape) < self.missing] = np.nan
        return rain

    def indexed(self, rng: np.random.Generator) -> NetworkIndex:
        ids = np.array([f"{number:03d}" for number in range(self.gauges)])
        return network_index(MonthlyRain(ids, 1961, self.rainfall(rng)), Drought())

    def record(self, rng: np.random.Generator) -> IndexRecord:
        index = standardized_index(self.rainfall(rng))
        return IndexRecord(np.arange(self.gauges), 1961, index, np.ones(self.years, dtype=bool))


@cache
def endless_rain(persistence: float) -> np.ndarray:
    """One gauge's monthly rain in `TRUE_YEARS` unbroken years."""
    return Network(1, TRUE_YEARS, persistence=persistence).rainfall(stream(0, "truth"))[0]


def years_to_come(network: Network, years: int, rng: np.random.Generator) -> np.ndarray:
    """For each gauge, `years` of new rain from the same climate."""
    assert isinstance(network.persistence, float)
    rain = endless_rain(network.persistence)
    starts = 12 * rng.integers(TRUE_YEARS - years, size=network.gauges)
    return np.array([rain[start : start + 12 * years] for start in starts])


@cache
def true_levels(persistence: float, return_periods: tuple[float, ...]) -> dict[str, np.ndarray]:
    """The levels counted in `endless_rain`, with no distribution fitted to the events."""
    events = find_events(standardized_index(endless_rain(persistence)[None]))
    probability = non_exceedance(len(events.series) / TRUE_YEARS, np.array(return_periods))
    return {name: _mid_quantile(getattr(events, name), probability) for name in VARIABLES}


def _mid_quantile(values: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """Durations are whole months, and the mid-quantile is the smooth value that a curve aims at."""
    distinct, counts = np.unique(values, return_counts=True)
    return np.interp(probability, (np.cumsum(counts) - counts / 2) / len(values), distinct)
