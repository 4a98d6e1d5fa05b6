"""The shortage index of Taiwan's Water Resources Agency, and the yield at a given index."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize.elementwise import find_root

from droughtatlas.reservoir.balance import Network, batches, run_network
from droughtatlas.reservoir.demands import Seasons
from droughtatlas.reservoir.inflow import Inflow

_TOLERANCE = 1e-11
"""A yield is found to within this share of the largest possible one."""


def shortage_index(shortages: np.ndarray, annual_demand: float) -> float:
    """SI = 100 / N x the sum over N years of (the year's shortage / its demand) squared.

    Parameters
    ----------
    shortages
        Volumes by water year and period, NaN where the inflow is not known. A partial year
        counts towards N by the share of its periods that are known.
    annual_demand
        The demand of a whole year, in the same unit.
    """
    return float(shortage_indexes(shortages, annual_demand))


def shortage_indexes(shortages: np.ndarray, annual_demand: float | np.ndarray) -> np.ndarray:
    """`shortage_index` of each case, where the cases lie along the first axes."""
    squares = (np.nansum(shortages, axis=-1) ** 2).sum(axis=-1) / annual_demand**2
    return 100 * squares / known_years(shortages)


def known_years(volumes: np.ndarray) -> np.ndarray:
    """The length, in years, of the periods of an array (..., year, period) that are not NaN."""
    return (~np.isnan(volumes)).sum(axis=(-2, -1)) / volumes.shape[-1]


def yield_at_index(
    inflow: Inflow, seasons: Seasons, active: float | np.ndarray, index: float
) -> float:
    """The annual demand at which a reservoir that never rations has this shortage index.

    The reservoir starts full, and runs once through every period that the record has. `active`
    is its active capacity, all year or in each period.
    """
    return float(reservoir_yields([inflow], seasons, [active], index)[0, 0])


def reservoir_yields(
    inflows: Sequence[Inflow], seasons: Seasons, actives: Sequence[float | np.ndarray], index: float
) -> np.ndarray:
    """`yield_at_index` by inflow and active capacity."""
    if not len(actives):
        return np.empty((len(inflows), 0))
    network = seasons.reservoir(actives)
    return yields_at_index(network, seasons.demand[None], inflows, index)


def yields_at_index(
    network: Network, demands: np.ndarray, inflows: Sequence[Inflow], index: float
) -> np.ndarray:
    """The total annual demand that has this shortage index, if nothing is rationed.

    Parameters
    ----------
    network
        Its ceilings may have a first axis, with several sizes of its reservoirs.
    demands
        By demand and period, on any scale. All are raised or lowered by the same factor.
    inflows
        Records or futures of the same length.

    Returns
    -------
    The yields by inflow and size.
    """
    sizes = network.ceilings.reshape(-1, *network.loss.shape)
    cases = ((inflow, size) for inflow in inflows for size in sizes)
    found = []
    for batch in batches(cases, inflows[0].volumes.size * len(network.loss)):
        sized = replace(network, ceilings=np.array([size for _, size in batch]))
        found.append(_search(sized, demands / demands.sum(), [case[0] for case in batch], index))
    return np.concatenate(found).reshape(len(inflows), -1)


def _search(
    network: Network, shares: np.ndarray, inflows: list[Inflow], index: float
) -> np.ndarray:
    records = [inflow.with_partial_years() for inflow in inflows]
    flows = np.array([record.bridged() for record in records])
    unknown = np.isnan([record.volumes for record in records])
    # An even shortage has the least index. Without this limit, a very large reservoir would
    # count the water that it started with as yield.
    limits = _most_deliverable(network, shares, inflows) / (1 - math.sqrt(index / 100))
    if not (limits > 0).any():
        return np.zeros(len(inflows))

    def excess(part: np.ndarray, case: np.ndarray) -> np.ndarray:
        demand = part * np.where(limits > 0, limits, 1.0)[case]
        asked = shares.T[..., None] * demand
        own = replace(network, ceilings=network.ceilings[case])
        delivered = run_network(own, flows[case], lambda period, *_: asked[period]).delivered
        shortages = np.outer(demand, shares.sum(axis=0))[:, None]
        shortages = shortages - delivered.sum(axis=1).reshape(-1, *unknown.shape[1:])
        found = shortage_indexes(np.where(unknown[case], np.nan, shortages), demand)
        return np.sqrt(found) - math.sqrt(index)  # nearly a straight line, so few trials

    cases, tolerances = np.arange(len(inflows)), {"xatol": _TOLERANCE, "fatol": _TOLERANCE}
    root = find_root(excess, (1e-9, 1.0), args=(cases,), tolerances=tolerances)
    # Where there is no root, either the least demand falls too short or the largest does not.
    return np.maximum(limits, 0) * np.where(root.success, root.x, root.f_bracket[0] < 0)


def _most_deliverable(network: Network, shares: np.ndarray, inflows: list[Inflow]) -> np.ndarray:
    """The mean inflow, less what empty lakes evaporate, the river keeps and the canals lose."""
    for_river = 0.0 if network.minimum_flows is None else network.minimum_flows[-1].sum()
    left = np.array([inflow.mean for inflow in inflows]) - network.loss.sum() - for_river
    return left / (shares.sum(axis=1) / network.efficiencies).sum()
