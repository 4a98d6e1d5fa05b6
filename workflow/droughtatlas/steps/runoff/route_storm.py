"""Route a storm through its sub-basins."""

from pathlib import Path

import pandas as pd
from pydantic import TypeAdapter

from droughtatlas.config.runoff import Runoff, Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff import results
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.seeds import stream
from droughtatlas.steps.files.storm import load_storm

_MOST_VALUES = 30_000_000


def run(
    *,
    storm_name: str,
    entry: Runoff,
    seed: int,
    tables: Path,
    fitted: Path | None = None,
    calibration_flows: Path | None = None,
) -> list[str]:
    subbasins = entry.subbasins
    if fitted:
        subbasins = TypeAdapter(list[Subbasin]).validate_json(fitted.read_bytes())
    storm, notices = load_storm(entry, subbasins, entry.extend_hours)
    _check_size(storm_name, entry, storm.rain.size)
    cascade = Cascade(subbasins, storm)
    flows = results.hydrograph(cascade, entry.confidence)
    summary = results.summary(cascade, flows)
    peak_time = summary.at[summary["peak_m3s"].idxmax(), "peak_time"]
    storms = {"calibration": pd.read_parquet(calibration_flows)} if calibration_flows else {}
    scores = results.scores(storms | {"run": flows})
    found = {
        "hydrograph": flows,
        "summary": summary,
        "parameters": results.parameters(cascade),
        "scores": scores,
        "covariance": results.covariance(
            cascade, peak_time if entry.covariance == "peak" else None
        ),
        "paths": results.paths(cascade, entry.paths, stream(seed, "runoff", storm_name)),
    }
    tables.mkdir()
    for title, table in found.items():
        table.to_parquet(tables / f"{title}.parquet")
    notices += results.cautions(flows, scores, entry.confidence)
    return [f"Storm '{storm_name}': {notice}" for notice in notices]


def _check_size(storm_name: str, entry: Runoff, rows: int) -> None:
    pairs = (len(entry.subbasins) + 1) // 2 if entry.covariance == "all" else 0
    if (values := rows * max(entry.paths, pairs, 1)) > _MOST_VALUES:
        raise InputError(
            f"Storm '{storm_name}' would give a table of {values:,} values, over {_MOST_VALUES:,}.",
            "Ask for fewer 'paths', 'covariance: peak' or a shorter 'period'.",
        )
