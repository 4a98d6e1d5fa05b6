"""``droughtatlas check``: read every input as a run would, into a folder that is thrown away."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from droughtatlas.config.model import Config
from droughtatlas.drought.screening import index_notices, screen
from droughtatlas.launcher.check import check_rainfall
from droughtatlas.launcher.summary import gauge_line, warning_lines
from droughtatlas.steps import fit_generator, read_inflow, read_regions
from droughtatlas.steps._storm_files import load_storm

_MOST_LISTED = 15


def check_inputs(config: Config) -> Iterator[str]:
    """Lines to print. The first fault that would stop a run is raised."""
    warnings: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        yield from _check_gauges(config, scratch, warnings)
        for name, generator in config.streamflow.items():
            files = {"model": scratch / "model", "record": scratch / "record"}
            warnings += fit_generator.run(label=name, entry=generator, **files)
            yield f"Streamflow '{name}' is read, and its model fits."
        for name, runoff in config.runoff.items():
            for storm in filter(None, (runoff, runoff.calibration_storm())):
                warnings += load_storm(storm, runoff.subbasins)[1]
            yield f"Storm '{name}' is read."
        for name, reservoir in config.reservoirs.items():
            if isinstance(reservoir.inflow, list):
                inflow = scratch / "inflow.npz"
                warnings += read_inflow.run(title=name, reservoir=reservoir, inflow=inflow)
                yield f"The inflow of reservoir '{name}' is read."
    if warnings:
        yield from warning_lines(warnings)
    yield "The inputs are ready to run."


def _check_gauges(config: Config, scratch: Path, warnings: list[str]) -> Iterator[str]:
    if not (network := config.rainfall):
        return
    stations, rainfall, lines = check_rainfall(network)
    yield from lines
    gauges, indexed = screen(stations, rainfall, config.drought, network.min_years, network.period)
    warnings += index_notices(indexed)
    reasons: pd.Series = gauges.loc[gauges["reason"] != "", "reason"]
    yield gauge_line(len(gauges) - len(reasons), len(reasons))
    yield from (f"  {gauge}: {reason}" for gauge, reason in reasons.head(_MOST_LISTED).items())
    if len(reasons) > _MOST_LISTED:
        yield "  A run lists the rest in tables/stations.csv."
    crs, encoding = config.spatial.crs, network.format.encoding
    if config.regions.table:
        files = {name: scratch / name for name in ("gauges", "stations", "regions")}
        gauges.to_parquet(files["gauges"])
        warnings += read_regions.run(table=config.regions.table, encoding=encoding, **files)
    if config.spatial.boundary:
        from droughtatlas.intake.geography import read_layer

        read_layer(config.spatial.boundary, crs)
    if config.spatial.points:
        from droughtatlas.intake.stations import read_stations

        warnings += read_stations(config.spatial.points, crs, encoding=encoding)[1]
