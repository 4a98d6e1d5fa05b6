"""Fit sub-basins to observed flow, a gauge at a time from the headwaters down.

One gauge cannot tell apart the sub-basins that only it measures. They get the same fitted
values, except that their K keep the ratios they were given.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares, minimize

from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.runoff import PARAMETERS, Subbasin
from droughtatlas.errors import InputError
from droughtatlas.progress import progress
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.network import gauged_groups
from droughtatlas.runoff.storm import Storm
from droughtatlas.wording import quoted

# The search is even in log(value + offset): lowest value, highest value, offset. With
# shorter times, a fit uses the drying soil and the slow store to delay the flood peak.
_RANGES = {
    "k_hours": (0.02, 1000, 0),
    "runoff_coefficient": (0.02, 1, 1),
    "retention_mm": (0, 2000, 10),
    "drying_hours": (48, 5000, 0),
    "base_share": (0, 0.95, 1),
    "base_k_hours": (12, 5000, 0),
}
# These ends (0 low, 1 high) switch a part of the model off; a fit there wants no more room.
_NATURAL_ENDS = {("runoff_coefficient", 1), ("retention_mm", 0), ("base_share", 0)}
_NOISE = ("noise_variance", "noise_growth_hours")
_TRIALS = 100
# There are local minima: many trials descend a short way, and the best of those to the end.
_ROUNDS = ((24, 12), (3, 200))
_LEAST_OBSERVATIONS = 12


def calibrate(
    subbasins: Sequence[Subbasin],
    storm: Storm,
    rng: np.random.Generator,
    fit: Collection[str] = PARAMETERS,
) -> tuple[list[Subbasin], list[str]]:
    """The sub-basins with the keys in `fit` fitted to `storm`, and warnings."""
    check_calibration(subbasins, storm)
    routes = flow_paths(subbasins)
    fitted = {basin.id: basin for basin in sorted(subbasins, key=lambda basin: basin.id)}
    groups = gauged_groups(subbasins, storm.flow.columns)
    at_limit = defaultdict(list)
    for gauge, group in progress(groups.items(), "Gauges calibrated"):
        above = [basin for name, basin in fitted.items() if gauge in routes[name] and name != gauge]
        outlet = fitted[gauge].model_copy(update={"downstream": None})
        catchment = _Catchment([*above, outlet], group, storm)
        # A reach without area has no rain to lose, delay or blur.
        keys = fit if any(fitted[name].area_km2 for name in group) else {"k_hours"} & set(fit)
        values, stuck = _fit_mean(catchment, [key for key in _RANGES if key in keys], rng)
        values |= _fit_noise(catchment, values, [key for key in _NOISE if key in keys])
        for basin in catchment.with_values(values):
            fitted[basin.id] = basin.model_copy(update={"downstream": fitted[basin.id].downstream})
        for key in stuck:
            at_limit[key].append(gauge)
    notices = []
    if at_limit:
        where = "; ".join(f"{key} at {quoted(gauges)}" for key, gauges in at_limit.items())
        notices.append(
            f"The search reached the end of its range for {where}. The storm may "
            "not determine such a value; you can set it yourself and leave it out of 'fit'."
        )
    if ungauged := [name for name, route in routes.items() if groups.keys().isdisjoint(route)]:
        notices.append(f"No gauge lies below {quoted(ungauged)}, which calibration left as given.")
    return [fitted[basin.id] for basin in subbasins], notices


def check_calibration(subbasins: Sequence[Subbasin], storm: Storm) -> None:
    """Raise the `InputError` that `calibrate` would, without fitting."""
    routes = flow_paths(subbasins)
    for gauge in gauged_groups(subbasins, storm.flow.columns):
        seen = storm.flow[gauge].dropna()
        if len(seen) < _LEAST_OBSERVATIONS or seen.nunique() == 1:
            raise InputError(
                f"The flow at '{gauge}' cannot be calibrated on: that takes at least "
                f"{_LEAST_OBSERVATIONS} observations, not all the same, and there are {len(seen)}.",
                "Use a longer record, or remove this gauge's column.",
                file=storm.flow_source,
            )
        above = [name for name, route in routes.items() if gauge in route]
        if not storm.rain[above].any(axis=None):
            raise InputError(
                f"No rain falls above '{gauge}' in the calibration storm.",
                "Calibrate on a period with rain.",
                file=storm.flow_source,
            )


@dataclass(frozen=True)
class _Catchment:
    """All that drains to one gauge, whose sub-basin is the last. Only `group` is being fitted."""

    subbasins: list[Subbasin]
    group: list[str]
    storm: Storm

    @cached_property
    def observed(self) -> np.ndarray:
        return self.storm.flow[self.subbasins[-1].id].to_numpy()

    def where_observed(self, series: np.ndarray) -> np.ndarray:
        return series[~np.isnan(self.observed)]

    def with_values(self, values: Mapping[str, float]) -> list[Subbasin]:
        """`k_hours` is the group's longest K, and the others are scaled with it."""
        longest = max(basin.k_hours for basin in self.subbasins if basin.id in self.group)
        scale = values.get("k_hours", longest) / longest
        return [
            basin.model_copy(update={**values, "k_hours": basin.k_hours * scale})
            if basin.id in self.group
            else basin
            for basin in self.subbasins
        ]

    def errors(self, values: Mapping[str, float]) -> np.ndarray:
        mean = Cascade(self.with_values(values), self.storm).mean()
        return self.where_observed(mean[:, -1] - self.observed)

    def variance(self, values: Mapping[str, float]) -> np.ndarray:
        return self.where_observed(Cascade(self.with_values(values), self.storm).variance()[:, -1])


def _fit_mean(
    catchment: _Catchment, keys: list[str], rng: np.random.Generator
) -> tuple[dict[str, float], list[str]]:
    """Least squares from the best of many random trials; also the keys that met a limit."""
    if not keys:
        return {}, []
    low, high, offset = np.array([_RANGES[key] for key in keys]).T
    size = np.linalg.norm(catchment.where_observed(catchment.observed))

    def values(point: np.ndarray) -> dict[str, float]:
        unscaled = (low + offset) * ((high + offset) / (low + offset)) ** point - offset
        return dict(zip(keys, unscaled.clip(low, high).tolist(), strict=True))

    def errors(point: np.ndarray) -> np.ndarray:
        return catchment.errors(values(point)) / size

    def cost(point: np.ndarray) -> float:
        return np.sum(errors(point) ** 2)

    def descend(point: np.ndarray, iterations: int) -> np.ndarray:
        return least_squares(errors, point, bounds=(0, 1), max_nfev=iterations).x

    points = list(rng.random((_TRIALS, len(keys))))
    for kept, iterations in _ROUNDS:
        points.sort(key=cost)
        points = [descend(point, iterations) for point in points[:kept]]
    best = min(points, key=cost)
    at_end = np.abs(best - best.round()) < 1e-3
    best = np.where(at_end, best.round(), best)
    ends = zip(np.compress(at_end, keys).tolist(), best[at_end], strict=True)
    return values(best), [key for key, end in ends if (key, end) not in _NATURAL_ENDS]


def _fit_noise(
    catchment: _Catchment, fitted: dict[str, float], keys: list[str]
) -> dict[str, float]:
    """The noise under which the errors of the mean, each taken alone, are most likely."""
    if not keys:
        return {}
    # The variance is linear in both keys, so three runs of the cascade serve the whole search.
    silent = fitted | dict.fromkeys(keys, 0.0)
    fixed = catchment.variance(silent)
    parts = np.array([catchment.variance(silent | {key: 1.0}) - fixed for key in keys]).clip(0)
    squares = catchment.errors(fitted) ** 2
    floor = 1e-12 * np.nanmean(catchment.observed**2)

    def deviance(logs: np.ndarray) -> float:
        variance = fixed + np.exp(logs) @ parts + floor
        return np.mean(np.log(variance) + squares / variance)

    grid = np.linspace(math.log(1e-12), math.log(1e4), 17)
    start = min(map(np.array, itertools.product(grid, repeat=len(keys))), key=deviance)
    best = minimize(deviance, start, method="L-BFGS-B", bounds=[grid[[0, -1]]] * len(keys))
    return dict(zip(keys, np.exp(best.x).tolist(), strict=True))
