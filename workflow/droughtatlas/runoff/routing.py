"""Route a storm through its sub-basins: the one call behind the workflow's runoff tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from droughtatlas.config.runoff import Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff import results
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.storm import MOST_VALUES, Storm


@dataclass(frozen=True)
class Routing:
    """What `route_storm` found."""

    tables: dict[str, pd.DataFrame]
    """By the names of the workflow's files: `hydrograph`, `summary` and the rest."""
    warnings: list[str]


def route_storm(
    subbasins: Sequence[Subbasin],
    storm: Storm,
    rng: np.random.Generator,
    *,
    confidence: float = 0.9,
    paths: int = 5,
    covariance: Literal["peak", "all"] = "peak",
    calibration_flows: Mapping[str, pd.DataFrame] | None = None,
) -> Routing:
    """The flow (m3/s) of each sub-basin through `storm`, with its band, scores and sample paths.

    `confidence`, `paths` and `covariance` are the config's keys. `calibration_flows` are the
    hydrographs of the storms that the sub-basins were fitted to, by name; they are scored too.
    """
    check_routing(storm, paths=paths, covariance=covariance)
    cascade = Cascade(subbasins, storm)
    flows = results.hydrograph(cascade, confidence)
    summary = results.summary(cascade, flows)
    peak_time = summary.at[summary["peak_m3s"].idxmax(), "peak_time"]
    scores = results.scores({**(calibration_flows or {}), "run": flows})
    tables = {
        "hydrograph": flows,
        "summary": summary,
        "parameters": results.parameters(cascade),
        "scores": scores,
        "covariance": results.covariance(cascade, peak_time if covariance == "peak" else None),
        "paths": results.paths(cascade, paths, rng),
    }
    return Routing(tables, results.cautions(flows, scores, confidence))


def check_routing(storm: Storm, *, paths: int, covariance: Literal["peak", "all"]) -> None:
    """Raise the `InputError` that `route_storm` would, without routing."""
    pairs = (len(storm.rain.columns) + 1) // 2 if covariance == "all" else 0
    if (values := storm.rain.size * max(paths, pairs, 1)) > MOST_VALUES:
        raise InputError(
            f"The results would have a table of {values:,} values, over {MOST_VALUES:,}.",
            "Ask for fewer 'paths', 'covariance: peak' or a shorter 'period'.",
        )
