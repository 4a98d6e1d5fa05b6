"""What draws on a reservoir: the yields asked of it, their season, and evaporation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from droughtatlas.config.lakes import Lake
from droughtatlas.config.reservoirs import Sizing, TwoYields
from droughtatlas.errors import InputError
from droughtatlas.reservoir.balance import Network
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.units import VOLUME_IN_M3

DEFAULT_SHARES_OF_MEAN = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True)
class Target:
    """Annual volumes to supply. The secondary one comes on top, and may fail in some years."""

    firm: float
    secondary: float = 0.0
    failures: int | tuple[int, ...] = 0
    """How many years may fail, or which."""
    requested: float = 0.0
    """What is asked for above the upper rule curve, if that is more than both yields."""

    @property
    def total(self) -> float:
        """Both yields together."""
        return self.firm + self.secondary

    def by_year(self, failing: np.ndarray) -> np.ndarray:
        """The volume supplied in each year, given whether it goes without the secondary yield."""
        return np.where(failing, self.firm, self.total)


@dataclass(frozen=True)
class Seasons:
    """By period of the water year. Evaporation is `loss` + `loss_rate` x mean active storage."""

    demand: np.ndarray
    """Shares of the yield; they add up to 1."""
    loss: np.ndarray
    loss_rate: np.ndarray
    whole: "Seasons | None" = None
    """The same by the periods of `Inflow.whole`."""

    def by_year(self) -> "Seasons":
        """The year as a single period."""
        return Seasons(np.ones(1), self.loss.sum(keepdims=True), self.loss_rate.sum(keepdims=True))

    def reservoir(self, actives: Sequence[float | np.ndarray]) -> Network:
        """One reservoir with this evaporation, and with an active capacity for each case."""
        ceilings = [np.broadcast_to(active, (1, len(self.loss))) for active in actives]
        return Network(np.array(ceilings, dtype=float), self.loss[None], self.loss_rate[None])


def seasons_of(sizing: Sizing, inflow: Inflow) -> Seasons:
    """The season of the demand and of evaporation, in the periods and unit of the inflow."""
    demand = inflow.spread(sizing.demand) / sum(sizing.demand)
    whole = seasons_of(sizing, inflow.whole) if inflow.whole else None
    return Seasons(demand, *evaporation_of(sizing, inflow), whole)


def evaporation_of(settings: Lake, inflow: Inflow) -> tuple[np.ndarray, np.ndarray]:
    """By period: what the empty lake loses, and what each unit of active storage adds to that."""
    if not (lake := settings.evaporation):
        return np.zeros(len(inflow.days)), np.zeros(len(inflow.days))
    if lake.full_area_km2 is None or lake.full_storage is None:
        raise TypeError("Find the lake's areas first, with 'in_unit'.")
    per_km2 = inflow.spread(lake.depth_mm) * 1e3 / VOLUME_IN_M3[inflow.unit]
    loss_rate = per_km2 * (lake.full_area_km2 - lake.empty_area_km2) / lake.full_storage
    if loss_rate.sum() >= 1:
        raise InputError(
            f"This lake would evaporate {loss_rate.sum():,.1f} times its storage in a year.",
            f"Check that 'full_storage' is in {inflow.unit}, areas in km2 and depths in mm.",
        )
    return per_km2 * lake.empty_area_km2, loss_rate


def every_reading(inflow: Inflow, seasons: Seasons) -> tuple[Inflow, Seasons]:
    """The whole record, with its partial years and in its own step, and the seasons to match."""
    if inflow.whole and seasons.whole:
        return inflow.whole, seasons.whole
    return inflow.with_partial_years(), seasons


def targets_of(sizing: Sizing, inflow: Inflow, mean: float) -> list[Target]:
    """The firm yields, by default shares of the `mean` annual inflow, and then the pairs."""
    if mean <= 0:
        raise InputError("The mean inflow is not above 0.", "Check the site and its flows.")
    yields = sizing.yields or [float(f"{share * mean:.3g}") for share in DEFAULT_SHARES_OF_MEAN]
    return [*map(Target, yields), *(_pair(pair, inflow) for pair in sizing.two_yields)]


def _pair(pair: TwoYields, inflow: Inflow) -> Target:
    record = inflow.whole or inflow
    years = record.years[~np.isnan(record.volumes).all(axis=1)].tolist()
    complete = int(inflow.complete.sum())
    if unknown := set(pair.failure_years) - set(years):
        raise InputError(
            f"The failure year {min(unknown)} is not a water year of the inflow.",
            f"Name years from {years[0]} to {years[-1]}, each by the year it starts in.",
        )
    if not pair.failure_years and pair.failures >= complete:
        raise InputError(
            f"The secondary yield may fail in {pair.failures} years, of only {complete}.",
            "Lower 'failures'.",
        )
    failures = tuple(pair.failure_years) or pair.failures
    return Target(pair.firm, pair.secondary, failures, pair.requested or 0.0)
