"""Route a storm through its sub-basins: the one call behind the workflow's runoff tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from droughtatlas.config.runoff import Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff import results
from droughtatlas.runoff.cascade import is_exact
from droughtatlas.runoff.fit import Fit
from droughtatlas.runoff.simulation import band_paths, cascade_for
from droughtatlas.runoff.storm import MOST_VALUES, Storm


@dataclass(frozen=True)
class Routing:
    """What `route_storm` found."""

    tables: dict[str, pd.DataFrame]
    """By the names of the workflow's files: `hydrograph`, `summary` and the rest."""
    warnings: list[str]


def route_storm(
    watershed: Sequence[Subbasin] | Fit,
    storm: Storm,
    rng: np.random.Generator,
    *,
    confidence: float = 0.9,
    paths: int = 5,
    covariance: Literal["peak", "all"] = "peak",
) -> Routing:
    """The flow (m3/s) of each sub-basin through `storm`, with its band, scores and sample paths.

    `watershed` is the sub-basins, or the result of `fit_watershed`. Then the band also carries the
    doubt about the parameters, and the calibration storms are scored too. `confidence`, `paths`
    and `covariance` are the config's keys.
    """
    fit = watershed if isinstance(watershed, Fit) else Fit(list(watershed))
    is_simulated = not all(map(is_exact, [fit.subbasins, *fit.parameter_sets]))
    check_routing(storm, paths=paths, covariance=covariance, is_simulated=is_simulated)
    cascade = cascade_for(fit.subbasins, storm, rng, fit.parameter_sets)
    flows = results.hydrograph(cascade, confidence)
    summary = results.summary(cascade, flows)
    peak_time = summary.at[summary["peak_m3s"].idxmax(), "peak_time"]
    scores = results.scores(fit.hydrographs | {"run": flows})
    tables = {
        "hydrograph": flows,
        "summary": summary,
        "parameters": results.parameters(cascade),
        "parameter_sets": results.parameter_sets(cascade),
        "scores": scores,
        "covariance": results.covariance(cascade, peak_time if covariance == "peak" else None),
        "paths": results.paths(cascade, paths, rng),
    }
    warnings = results.cautions(flows, scores, confidence)
    if fit.hydrographs:
        warnings += results.beyond_calibration(flows, fit.hydrographs.values())
    return Routing(tables, warnings)


def check_routing(
    storm: Storm, *, paths: int, covariance: Literal["peak", "all"], is_simulated: bool
) -> None:
    """Raise the `InputError` that `route_storm` would, without routing."""
    if is_simulated:
        band_paths(storm)
    pairs = (len(storm.rain.columns) + 1) // 2 if covariance == "all" else 0
    if (values := storm.rain.size * max(paths, pairs, 1)) > MOST_VALUES:
        raise InputError(
            f"The results would have a table of {values:,} values, over {MOST_VALUES:,}.",
            "Ask for fewer 'paths', 'covariance: peak' or a shorter 'period'.",
        )
