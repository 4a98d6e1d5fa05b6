"""Fit sub-basins to the observed flow of one or more storms, a gauge at a time from upstream."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from scipy.optimize import least_squares

from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.runoff import PARAMETERS, POWER_PARAMETERS, Subbasin
from droughtatlas.errors import InputError, located_at
from droughtatlas.language import say
from droughtatlas.progress import progress
from droughtatlas.runoff.catchment import Catchment, catchments, needs_simulation
from droughtatlas.runoff.fit import Fit
from droughtatlas.runoff.noise import fit_noise
from droughtatlas.runoff.results import hydrograph
from droughtatlas.runoff.search import descend
from droughtatlas.runoff.simulation import band_paths, cascade_for
from droughtatlas.runoff.storm import Storm
from droughtatlas.runoff.uncertainty import draw_parameter_sets
from droughtatlas.wording import quoted

# These ends (0 low, 1 high) switch a part of the model off; a fit there wants no more room.
_NATURAL_ENDS = {
    ("runoff_coefficient", 1),
    ("retention_mm", 0),
    ("base_share", 0),
    ("lag_hours", 0),
    ("exponent", 0),
}
_TRIALS = 100
# There are local minima: many trials descend a short way, and the best of those to the end.
_FIRST_STARTS, _FIRST_ITERATIONS = 24, 12
_LAST_STARTS, _LAST_ITERATIONS = 3, 200
_LEAST_OBSERVATIONS = 12
_MOST_SIMULATED_STEPS = 50_000


def fit_watershed(
    subbasins: Sequence[Subbasin],
    storms: Sequence[Storm],
    rng: np.random.Generator,
    *,
    fit: Collection[str] = PARAMETERS,
    parameter_sets: int = 50,
    confidence: float = 0.9,
) -> Fit:
    """Calibrate on `storms`, and find how much doubt about the parameters they leave.

    `fit`, `parameter_sets` and `confidence` are the config's keys. For a power store with a lag,
    give ``fit=PARAMETERS + POWER_PARAMETERS``.
    """
    fitted, notices = calibrate(subbasins, storms, rng, fit)
    others = draw_parameter_sets(catchments(subbasins, storms, fit), fitted, parameter_sets, rng)
    hydrographs = {}
    for number, storm in enumerate(storms, start=1):
        name = f"calibration {number}" if len(storms) > 1 else "calibration"
        hydrographs[name] = hydrograph(cascade_for(fitted, storm, rng, others), confidence)
    return Fit(fitted, others, hydrographs, notices)


def calibrate(
    subbasins: Sequence[Subbasin],
    storm: Storm | Sequence[Storm],
    rng: np.random.Generator,
    fit: Collection[str] = PARAMETERS,
) -> tuple[list[Subbasin], list[str]]:
    """The sub-basins with the keys in `fit` fitted to one storm or several, and warnings."""
    storms = [storm] if isinstance(storm, Storm) else storm
    check_calibration(subbasins, storms, fit)
    fitted, gauged = list(subbasins), catchments(subbasins, storms, fit)
    at_limit = defaultdict(list)
    for catchment in progress(gauged, "Gauges calibrated"):
        if catchment.keys:
            best = _best_point(catchment, fitted, rng)
            fitted = catchment.with_values(fitted, catchment.values(best))
            for key in _keys_at_limit(catchment, best):
                at_limit[key].append(catchment.gauge)
        fitted = catchment.with_values(fitted, fit_noise(catchment, fitted, rng))
    notices = []
    if at_limit:
        where = "; ".join(f"{key} ({quoted(gauges)})" for key, gauges in at_limit.items())
        text = say(
            "The search reached the end of its range for {keys}. The record may not determine "
            "such a value. Add storms, or set the value yourself and leave it out of 'fit'.",
            keys=where,
        )
        notices.append(text)
    measured = {name for catchment in gauged for name in catchment.group}
    if ungauged := [basin.id for basin in subbasins if basin.id not in measured]:
        notices.append(
            say(
                "No gauge lies below {basins}, which calibration left as given.",
                basins=quoted(ungauged),
            )
        )
    return fitted, notices


def check_calibration(
    subbasins: Sequence[Subbasin], storms: Sequence[Storm], fit: Collection[str] = PARAMETERS
) -> None:
    """Raise the `InputError` that `fit_watershed` would, without fitting."""
    known = PARAMETERS + POWER_PARAMETERS
    if unknown := [key for key in fit if key not in known]:
        raise InputError(f"{quoted(unknown)} cannot be fitted.", f"Use {', '.join(known)}.")
    if not storms:
        raise InputError("There is no storm to calibrate on.", "Give at least one.")
    is_simulated = needs_simulation(subbasins, fit)
    for number, storm in enumerate(storms, start=1):
        place = f"calibration storm {number}" if len(storms) > 1 else None
        with located_at(file=storm.flow_source, place=place):
            _check_gauges(subbasins, storm)
            if is_simulated:
                band_paths(storm)
    steps = sum(len(storm.rain) for storm in storms)
    if is_simulated and steps > _MOST_SIMULATED_STEPS:
        raise InputError(
            f"A lag or a power store is calibrated on at most {_MOST_SIMULATED_STEPS:,} steps, "
            f"and there are {steps:,}.",
            "List the floods under 'calibration.storms', each with its 'period'.",
        )


def _check_gauges(subbasins: Sequence[Subbasin], storm: Storm) -> None:
    routes = flow_paths(subbasins)
    for gauge, flow in storm.flow.items():
        if flow.count() < _LEAST_OBSERVATIONS or flow.nunique() == 1:
            raise InputError(
                f"The flow at '{gauge}' cannot be calibrated on: that takes at least "
                f"{_LEAST_OBSERVATIONS} observations, not all the same, and there are "
                f"{flow.count()}.",
                "Use a longer record, or remove this gauge's column.",
            )
        above = [name for name, route in routes.items() if gauge in route]
        if not storm.rain[above].any(axis=None):
            raise InputError(
                f"No rain falls above '{gauge}' in the calibration storm.",
                "Calibrate on a period with rain.",
            )


def _keys_at_limit(catchment: Catchment, point: np.ndarray) -> list[str]:
    positions = dict(zip(catchment.keys, point.tolist(), strict=True))
    if positions.get("base_share") == 0:
        # Without a slow store, its K has no effect and may end anywhere.
        positions.pop("base_k_hours", None)
    return [key for key, at in positions.items() if at in (0, 1) and (key, at) not in _NATURAL_ENDS]


def _best_point(
    catchment: Catchment, subbasins: Sequence[Subbasin], rng: np.random.Generator
) -> np.ndarray:
    """Least squares from the best of many random trials."""

    def errors(points: np.ndarray, rough: bool) -> np.ndarray:
        trials = [catchment.with_values(subbasins, catchment.values(point)) for point in points]
        return (catchment.flows(trials, rough=rough) - catchment.observed) / catchment.scale

    def best(points: np.ndarray, count: int, rough: bool) -> np.ndarray:
        costs = (errors(points, rough) ** 2).sum(axis=1)
        return points[np.argsort(costs, kind="stable")[:count]]

    def descended(starts: np.ndarray, iterations: int, rough: bool) -> np.ndarray:
        if catchment.is_simulated:
            return descend(lambda points, _: errors(points, rough), starts, iterations)
        # The exact cascade runs one case at a time, so there is no reason to join the starts.
        solutions = [
            least_squares(
                lambda x: errors(x[None], rough)[0], x, bounds=(0, 1), max_nfev=iterations
            )
            for x in starts
        ]
        return np.array([solution.x for solution in solutions])

    points = rng.random((_TRIALS, len(catchment.keys)))
    points = descended(best(points, _FIRST_STARTS, rough=True), _FIRST_ITERATIONS, rough=True)
    points = descended(best(points, _LAST_STARTS, rough=False), _LAST_ITERATIONS, rough=False)
    (point,) = best(points, 1, rough=False)
    return np.where(np.abs(point - point.round()) < 1e-3, point.round(), point)
