"""Split-sample scores of the storm model, as the tables in docs/runoff-calibration.md.

Run ``python -m validation.storms DATA_FOLDER``, where DATA_FOLDER holds ``storm_shihmen`` and
``storm_cance`` (directly, or under ``data``).
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.runoff import PARAMETERS, POWER_PARAMETERS, Subbasin
from droughtatlas.intake.storm import read_storm
from droughtatlas.runoff.calibration import fit_watershed
from droughtatlas.runoff.routing import route_storm
from droughtatlas.runoff.simulation import simulate
from droughtatlas.runoff.storm import Storm, prepare_storm
from droughtatlas.seeds import stream
from validation import markdown

FITTED = {"linear": PARAMETERS, "power": PARAMETERS + POWER_PARAMETERS}
HEADER = (
    *("Store", "Calibrated on", "Run on", "Gauge", "NSE of the fit"),
    *("NSE", "Peak error", "Volume error", "Inside band", "With noise alone"),
)
SYNTHETIC_HEADER = (
    *("Storms calibrated on", "Median NSE", "Median peak error, either way"),
    *("Inside band", "With noise alone", "Peaks inside band"),
)
SYNTHETIC_WATERSHEDS = 30


@dataclass(frozen=True)
class Watershed:
    subbasins: list[Subbasin]
    storms: dict[str, Storm]


def shihmen(data: Path, parts: int) -> Watershed:
    """Only the total area and its mean rain are known, so it is cut into equal parts in series."""
    ids = [*(f"part {i + 1}" for i in range(parts - 1)), "Shihmen"]
    subbasins = [
        Subbasin(
            id=name,
            area_km2=763 / parts,
            k_hours=2,
            downstream=below,
            rain_column="basin_rain_mm",
            flow_column=None if below else "inflow_m3s",
        )
        for name, below in zip(ids, [*ids[1:], None], strict=True)
    ]
    storms = {}
    for month in ("2015-08", "2022-09"):
        both = read_storm([data / f"storm_shihmen/{month}.csv"], FileFormat())
        storms[month], _ = prepare_storm(subbasins, both, both)
    return Watershed(subbasins, storms)


def cance(data: Path) -> Watershed:
    """A sub-basin per gauge. The halves have 1,476 hours each; the second lacks one of rain."""
    outlet = "V3524010"
    subbasins = [
        Subbasin(id="V3515010", area_km2=107.0, k_hours=2, downstream=outlet),
        Subbasin(id="V3517010", area_km2=25.3, k_hours=2, downstream=outlet),
        Subbasin(id=outlet, area_km2=249.4, k_hours=2, rain_column=f"{outlet}_intermediate"),
    ]
    periods = {
        "first half": (datetime(2014, 9, 15, 0), datetime(2014, 11, 15, 11)),
        "second half": (datetime(2014, 11, 15, 12), datetime(2015, 1, 15, 23)),
        "October": (datetime(2014, 10, 1, 0), datetime(2014, 10, 31, 23)),
        "November": (datetime(2014, 11, 1, 0), datetime(2014, 11, 15, 11)),
    }
    rain = read_storm([data / "storm_cance/catchment_rain_mm.csv"], FileFormat())
    flow = read_storm([data / "storm_cance/flow.csv"], FileFormat())
    storms = {
        name: prepare_storm(subbasins, rain, flow, period=period, gaps_are_dry=True)[0]
        for name, period in periods.items()
    }
    return Watershed(subbasins, storms)


def split_sample(
    watershed: Watershed, store: str, calibrated_on: Sequence[str], run_on: str
) -> pd.DataFrame:
    """The scores of each gauge in a storm that the calibration did not see."""
    storms = [watershed.storms[name] for name in calibrated_on]
    fit = fit_watershed(watershed.subbasins, storms, stream(1, "calibration"), fit=FITTED[store])
    storm = watershed.storms[run_on]
    tables = route_storm(fit, storm, stream(1, "runoff")).tables
    noise_alone = route_storm(fit.subbasins, storm, stream(1, "runoff")).tables["scores"]
    scores, flows = tables["scores"].set_index("subbasin"), tables["hydrograph"]
    seen = flows.dropna(subset="observed_m3s")
    peaks = seen.loc[seen.groupby("subbasin")["observed_m3s"].idxmax()].set_index("subbasin")
    is_run = scores["storm"] == "run"
    return scores[is_run].assign(
        fit_nse=scores[~is_run].groupby("subbasin")["nse"].mean(),
        noise_alone=noise_alone.set_index("subbasin")["inside_band"],
        peak_inside=peaks["observed_m3s"].between(peaks["lower_m3s"], peaks["upper_m3s"]),
    )


def rows(
    watershed: Watershed, store: str, calibrated_on: Sequence[str], run_on: str
) -> Iterator[list[str]]:
    """`split_sample` under `HEADER`."""
    parts = len(watershed.subbasins)
    for score in split_sample(watershed, store, calibrated_on, run_on).itertuples():
        gauge = (
            f"Shihmen in {parts} parts" if score.Index == "Shihmen" and parts > 1 else score.Index
        )
        yield [
            *(store, " and ".join(calibrated_on), run_on, gauge),
            *(f"{nse:.2f}" for nse in (score.fit_nse, score.nse)),
            *(f"{error:+z.0%}" for error in (score.peak_error, score.volume_error)),
            *(f"{share:.0%}" for share in (score.inside_band, score.noise_alone)),
        ]


def shihmen_rows(data: Path, store: str, parts: int) -> list[list[str]]:
    """Fitted to each typhoon and run on the other."""
    watershed = shihmen(data, parts)
    first, second = watershed.storms
    return [*rows(watershed, store, [first], second), *rows(watershed, store, [second], first)]


def shihmen_table(data: Path) -> str:
    models = [("power", 1), ("power", 3), ("linear", 3)]
    return markdown.table(HEADER, [row for model in models for row in shihmen_rows(data, *model)])


def cance_table(data: Path) -> str:
    watershed = cance(data)
    splits = [
        (["October"], "November"),
        (["first half"], "second half"),
        (["second half"], "first half"),
    ]
    found = [
        row for store in ("power", "linear") for s in splits for row in rows(watershed, store, *s)
    ]
    return markdown.table(HEADER, found)


def synthetic_watershed(rng: np.random.Generator) -> Watershed:
    """Four storms of 72 hours on a random power store, each observed as one path with noise."""
    truth = Subbasin(
        id="synthetic",
        area_km2=300,
        k_hours=rng.uniform(8, 60),
        exponent=rng.uniform(1.3, 3.5),
        lag_hours=rng.uniform(0, 5),
        runoff_coefficient=rng.uniform(0.6, 1),
        retention_mm=rng.uniform(20, 200),
        drying_hours=rng.uniform(100, 500),
        base_share=rng.uniform(0.1, 0.5),
        base_k_hours=rng.uniform(20, 100),
        noise_variance=0.1,
        noise_growth_hours=0.03,
    )
    times, storms = pd.date_range("2020-01-01", periods=72, freq="h"), {}
    for name in "abcd":
        shape = np.exp(-(((np.arange(72) - rng.uniform(18, 30)) / rng.uniform(4, 9)) ** 2))
        rain = pd.DataFrame({truth.id: rng.uniform(10, 40) * shape * rng.gamma(5, 0.2, 72)}, times)
        storm = Storm(rain, initial_runoff={truth.id: rng.uniform(0.05, 1)})
        flow = pd.DataFrame({truth.id: simulate([[truth]], storm, rng).ravel()}, times)
        storms[name] = replace(storm, flow=flow.where(flow >= 0))
    return Watershed([Subbasin(id=truth.id, area_km2=300, k_hours=2)], storms)


def synthetic_table() -> str:
    """How the 90% band holds where the model is right and only its parameters are unknown."""
    watersheds = [synthetic_watershed(stream(1, "storms", i)) for i in range(SYNTHETIC_WATERSHEDS)]
    found = []
    for storms in (["a"], ["a", "b", "c"]):
        scores = pd.concat(split_sample(one, "power", storms, "d") for one in watersheds)
        shares = scores[["inside_band", "noise_alone", "peak_inside"]].mean()
        nse, peak = scores["nse"].median(), scores["peak_error"].abs().median()
        found.append([len(storms), f"{nse:.2f}", *(f"{value:.0%}" for value in (peak, *shares))])
    return markdown.table(SYNTHETIC_HEADER, found)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_folder", type=Path)
    folder = parser.parse_args().data_folder
    if (folder / "data").is_dir():
        folder /= "data"
    print(synthetic_table(), shihmen_table(folder), cance_table(folder), sep="\n")
