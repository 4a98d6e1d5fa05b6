"""Split-sample scores of the cascade on real storms, as the table in docs/runoff.md.

Run ``python validation/storms.py DATA_FOLDER``, where DATA_FOLDER holds ``storm_shihmen`` and
``storm_cance`` (directly, or under ``data``).
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.runoff import Subbasin
from droughtatlas.intake.storm import read_storm
from droughtatlas.runoff.calibration import calibrate
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.results import hydrograph, scores
from droughtatlas.runoff.storm import Storm, prepare_storm
from droughtatlas.seeds import stream

HEADER = (
    "| Calibrated on | Run on | Gauge | NSE | Peak error | Volume error | Inside 90% band |\n"
    "|---|---|---|--:|--:|--:|--:|"
)


@dataclass(frozen=True)
class Watershed:
    subbasins: list[Subbasin]
    storms: dict[str, Storm]


def read(file: Path) -> pd.DataFrame:
    return read_storm([file], FileFormat())


def shihmen(folder: Path) -> Watershed:
    """Only the total area is known, so it is cut into three equal sub-basins in series."""
    third = {"area_km2": 763 / 3, "k_hours": 2, "rain_column": "basin_rain_mm"}
    subbasins = [
        Subbasin.model_validate(third | place)
        for place in (
            {"id": "upper", "downstream": "middle"},
            {"id": "middle", "downstream": "Shihmen"},
            {"id": "Shihmen", "flow_column": "inflow_m3s"},
        )
    ]
    tables = {month: read(folder / f"{month}.csv") for month in ("2015-08", "2022-09")}
    storms = {month: prepare_storm(subbasins, both, both)[0] for month, both in tables.items()}
    return Watershed(subbasins, storms)


def cance(folder: Path) -> Watershed:
    """A sub-basin per gauge. The halves have 1,476 hours each; the second lacks one of rain."""
    outlet = "V3524010"
    subbasins = [
        Subbasin(id="V3515010", area_km2=107.0, k_hours=2, downstream=outlet),
        Subbasin(id="V3517010", area_km2=25.3, k_hours=2, downstream=outlet),
        Subbasin(id=outlet, area_km2=249.4, k_hours=2, rain_column=f"{outlet}_intermediate"),
    ]
    halves = {
        "first half": (datetime(2014, 9, 15, 0), datetime(2014, 11, 15, 11)),
        "second half": (datetime(2014, 11, 15, 12), datetime(2015, 1, 15, 23)),
    }
    rain, flow = read(folder / "catchment_rain_mm.csv"), read(folder / "flow.csv")
    storms = {
        half: prepare_storm(subbasins, rain, flow, period=period, gaps_are_dry=True)[0]
        for half, period in halves.items()
    }
    return Watershed(subbasins, storms)


def split_sample(watershed: Watershed) -> Iterator[tuple[str, pd.DataFrame]]:
    """For each storm, the scores on all storms of the sub-basins calibrated on that one."""
    given, storms = watershed.subbasins, watershed.storms
    for name, storm in storms.items():
        fitted, _ = calibrate(given, storm, stream(1, "calibration"))
        runs = {"itself": storm} | {other: s for other, s in storms.items() if other != name}
        yield name, scores({run: hydrograph(Cascade(fitted, s)) for run, s in runs.items()})


def table(data: Path) -> str:
    if (data / "data").is_dir():
        data /= "data"
    rows = [
        f"| {name} | {s.storm} | {s.subbasin} | {s.nse:.2f} | {s.peak_error:+z.0%} "
        f"| {s.volume_error:+z.0%} | {s.inside_band:.0%} |"
        for watershed in (shihmen(data / "storm_shihmen"), cance(data / "storm_cance"))
        for name, scored in split_sample(watershed)
        for s in scored.itertuples()
    ]
    return "\n".join([HEADER, *rows])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_folder", type=Path)
    print(table(parser.parse_args().data_folder))
