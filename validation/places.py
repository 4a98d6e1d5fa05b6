"""The mean rain at gauges that are left out, and the rain of areas whose true series is known."""

from collections.abc import Callable, Collection
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

import droughtatlas as da
from droughtatlas.config.analysis import AreaLayer, Drought, Frequency, LowRainfall
from droughtatlas.intake.rain.network import Network
from droughtatlas.intake.study_files import read_areas, read_terrain
from droughtatlas.spatial.dry_totals import DryTotalEstimator
from droughtatlas.spatial.field import RainField
from droughtatlas.spatial.layout import lay_out
from droughtatlas.spatial.terrain import Terrain
from droughtatlas.spatial.ungauged import nearest_gauges
from droughtatlas.study.areas import AreaSettings, Layers, analyse_areas, area_series
from droughtatlas.study.field import rain_field, required
from droughtatlas.study.low_rainfall import dry_totals
from validation.markdown import table
from validation.records import REAL, tidy

_MOST_FOLDS = {"chile": 20}
"""Other networks lose one gauge at a time."""
_YEAR = LowRainfall(months=[12], end_months=[12])
_WINDOWS = LowRainfall(months=[3, 6, 12], end_months=[3, 6, 9, 12])
_PERIODS = [10.0, 50.0]
_THINNINGS = 10
_LOW_CELLS = 22
_FAR_OFF = 4 / 3
_LAYERS = {"counties": "name_en", "catchments": "catchment"}


def report(data: Path, pool: Executor) -> str:
    left_out = pool.map(left_out_scores, [data] * len(REAL), REAL)
    trials = partial(area_scores, data, "taiwan_grid68")
    cases = {
        "68 cells": [trials()],
        "Thinned": list(pool.map(partial(trials, _in_time), range(_THINNINGS))),
        "Lowlands": list(pool.map(partial(trials, _to_lowlands), range(_THINNINGS))),
        "`taiwan_cwa`": [area_scores(data, "taiwan_cwa")],
    }
    by_layer = {
        (case, layer): rows
        for case, scores in cases.items()
        for layer, rows in pd.concat(scores).groupby("layer", sort=False)
    }
    mapped, stated = map_at_gauges(data), beside_the_agency(data)
    header = ["Network", "Gauges", "Height", "Median error", "RMS, mm"]
    inside = ["Mean inside", "With its error", "50-year total inside"]
    of_areas = ["Gauges", "Areas", "Mean: median error", "Worst", "Within 10%", "SPI-3 error"]
    return "\n".join(
        [
            table([*header, *inside], [row for rows in left_out for row in rows]),
            table(["Gauge", *mapped], mapped.map("{:,.0f}".format).itertuples()),
            table(
                [*of_areas, "Dry totals: median error", "Inside", "Far off, unwarned"],
                [[*key, *_area_row(rows)] for key, rows in by_layer.items()],
            ),
            table(["Catchment", *stated], stated.itertuples()),
        ]
    )


def _terrain(data: Path, network: str) -> Terrain | None:
    raster = data / "terrain" / f"{network.partition('_')[0]}.tif"
    return read_terrain(raster, tidy(data / network).stations)


def left_out_scores(data: Path, name: str) -> list[list[object]]:
    """Everything is fitted anew without the gauge, also the covariance."""
    network, terrain = tidy(data / name), _terrain(data, name)
    whole = required(rain_field(network.stations, network.rainfall))
    gauges = network.stations.set_index("station_id").loc[whole.rain.ids]
    xy, truth = pd.DataFrame(whole.xy, gauges.index), whole.normals.mm.sum(axis=1)
    totals = dry_totals(network.stations, network.rainfall, _YEAR, [50], 1).tables["low_rainfall"]
    own_total = totals.set_index("station_id")["estimate_mm"].reindex(gauges.index).to_numpy()
    fold_of = np.random.default_rng(1).permutation(len(gauges)) % _MOST_FOLDS.get(name, len(gauges))

    found: dict[str, list[pd.DataFrame]] = {}
    for fold in np.unique(fold_of):
        out = fold_of == fold
        field = RainField.fit(gauges[~out], whole.rain.select(~out), terrain)
        bare = RainField.fit(gauges[~out], whole.rain.select(~out))
        others = totals[totals["station_id"].isin(gauges.index[~out])]
        places = gauges[out].assign(row=np.flatnonzero(out))
        for method, fitted, known in (
            ("none", bare, places[["lon", "lat"]]),
            ("terrain", field, places[["lon", "lat"]]),
            ("own", field, places),
        ):
            if method == "own" and gauges["elevation_m"].isna().all():
                continue
            means = fitted.means(known)
            estimator = DryTotalEstimator(others, xy, np.inf, fitted.of_map)
            rows = estimator.table(places[["row"]], whole.xy[out], means=means)
            low, high = means.bounds()
            # A short record's own mean has an error too.
            noise = special.ndtri(0.95) * np.sqrt(whole.flat.kriging.noise[out])
            lowest, highest = replace(means, margin=np.hypot(means.margin, noise)).bounds()
            rows = rows.assign(low=low, high=high, lowest=lowest, highest=highest)
            found.setdefault(method, []).append(rows)

    scores = []
    for method, parts in found.items():
        rows = pd.concat(parts).sort_values("row")
        errors = rows["mean_mm"].to_numpy() - truth
        scores.append(
            [
                f"`{name}`",
                len(gauges),
                method,
                f"{np.median(np.abs(errors[truth > 0]) / truth[truth > 0]):.1%}",
                f"{np.sqrt(np.mean(errors**2)):.0f}",
                _share_inside(truth, rows["low"], rows["high"]),
                _share_inside(truth, rows["lowest"], rows["highest"]),
                _share_inside(own_total, rows["lower_mm"], rows["upper_mm"]),
            ]
        )
    return scores


def _share_inside(values: np.ndarray, lower: pd.Series, upper: pd.Series) -> str:
    known = np.isfinite(values + lower)
    return f"{((values >= lower) & (values <= upper))[known].mean():.0%}"


def map_at_gauges(data: Path) -> pd.DataFrame:
    """The cells of the usual grid that hold Taiwan's driest and wettest gauges."""
    network = tidy(data / "taiwan_cwa")
    gauges = network.stations.set_index("name")
    stages = [
        rain_field(network.stations, network.rainfall, terrain)
        for terrain in (None, _terrain(data, "taiwan_cwa"))
    ]
    own = stages[0].tables["gauge_means"].set_index("station_id")["own_mean_mm"]
    cells = lay_out(gauges.assign(region="1"), cell_km=3)[0].cells
    plane, rows = required(stages[0]).plane, {}
    for name in ("澎湖", "鞍部"):
        cell = cells.iloc[nearest_gauges(plane.of(cells), plane.of(gauges.loc[[name]]), 1)[1][0]]
        mapped = [required(stage).means(cell).annual[0] for stage in stages]
        rows[name] = [own[gauges["station_id"][name]], *mapped]
    return pd.DataFrame(rows, ["Its own mean", "Map", "Map with terrain"]).T


def _in_time(network: Network, terrain: Terrain, trial: int) -> pd.Series:
    """Two cells in three keep only 10 to 40 of their years."""
    rng, ids = np.random.default_rng(trial), network.stations["station_id"]
    years = np.where(rng.permutation(len(ids)) % 3 == 0, 59, rng.integers(10, 41, len(ids)))
    first = pd.Series(1960 + rng.integers(0, 60 - years), ids)
    since, until = (network.rainfall["station_id"].map(y) for y in (first, first + years - 1))
    return network.rainfall["year"].between(since, until)


def _to_lowlands(network: Network, terrain: Terrain, trial: int) -> pd.Series:
    """Cells of the lower half remain, and as many of the upper half as the trial's number."""
    rng, heights = np.random.default_rng(trial), terrain.at(network.stations[["lon", "lat"]].values)
    low, high = np.array_split(network.stations["station_id"].to_numpy()[np.argsort(heights)], 2)
    kept = [*rng.permutation(low)[:_LOW_CELLS], *rng.permutation(high)[:trial]]
    return network.rainfall["station_id"].isin(kept)


def _layers(data: Path, names: Collection[str]) -> Layers:
    files = {
        layer: AreaLayer(file=data / f"taiwan_areas/{layer}.geojson", name=attribute)
        for layer, attribute in _LAYERS.items()
    }
    return {
        layer: {area: shape for area, shape in polygons.items() if area in names}
        for layer, polygons in read_areas(files)[0].items()
    }


def beside_the_agency(data: Path) -> pd.DataFrame:
    """The catchments' mean mm in 2003-2018, beside that of the reservoirs' own gauges."""
    days = pd.read_csv(data / "flow_taiwan/reservoir_daily_2003_2021.csv")
    days = days.query("catchment_rain_mm >= 0 and date < '2019'").replace("Shimen", "Shihmen")
    agency = 365.25 * days.groupby("reservoir")["catchment_rain_mm"].mean()
    means = {"Agency": agency, "TCCIP": 12 * _true_series(data)["2003":][agency.index].mean()}
    cells, network = pd.DataFrame(means).map("{:,.0f}".format), tidy(data / "taiwan_cwa")
    for column, terrain in {"With terrain": _terrain(data, "taiwan_cwa"), "Without": None}.items():
        field = rain_field(network.stations, network.rainfall, terrain)
        tables = area_series(field, _layers(data, agency.index)).tables
        years = tables["area_rainfall"].query("2003 <= year <= 2018")
        areas = tables["areas"].set_index("area")[["mean_mm", "lower_mm", "upper_mm"]]
        areas = areas.mul(12 * years.groupby("area")["precip_mm"].mean() / areas["mean_mm"], axis=0)
        cells[column] = areas.apply(lambda mm: "{:,.0f} ({:,.0f}-{:,.0f})".format(*mm), axis=1)
    return cells


def area_scores(
    data: Path, name: str, thinning: Callable | None = None, trial: int = 0
) -> pd.DataFrame:
    """A row per area that the gauges reach. A `thinning` marks the rows of rain that are kept."""
    network, truth, terrain = tidy(data / name), _true_series(data), _terrain(data, name)
    rainfall = network.rainfall
    truth = truth[truth.index.year >= rainfall["year"].min()]
    kept = thinning(network, terrain, trial) if thinning else True
    rainfall = rainfall[kept & (rainfall["year"] <= truth.index.year.max())]
    field, layers = rain_field(network.stations, rainfall, terrain), _layers(data, truth.columns)
    settings = AreaSettings(Drought(), Frequency(return_periods=_PERIODS), _WINDOWS, 30, 0, 1)
    tables = analyse_areas(field, layers, settings).tables

    areas = tables["areas"].query("years > 0").set_index("area")
    truth = truth[areas.index]
    months = tables["area_rainfall"].assign(date=lambda t: _dates(t))
    rain, spi = (
        months.pivot(index="date", columns="area", values=v) for v in ("precip_mm", "spi_3")
    )
    places = areas[["lon", "lat"]].rename_axis("station_id")
    alone = _WINDOWS.model_dump() | {"neighbours": 0}
    true_totals = da.low_rainfall(places, truth, _PERIODS, **alone).tables["low_rainfall"]
    totals = tables["area_low_rainfall"].merge(
        true_totals.rename(columns={"station_id": "area"}),
        on=["area", "months", "end_month", "return_period_years"],
        suffixes=("", "_true"),
    )
    true = totals["estimate_mm_true"]
    ratio = rain.mean() / truth.where(rain.notna()).mean()
    return areas[["layer"]].assign(
        mean_error=(ratio - 1).abs(),
        unwarned=~ratio.between(1 / _FAR_OFF, _FAR_OFF) & ~areas["too_wide"],
        spi_error=np.sqrt(((spi - da.spi(truth, scale=3)) ** 2).mean()),
        total_error=(totals["estimate_mm"] / true - 1).abs().groupby(totals["area"]).median(),
        inside=true.between(totals["lower_mm"], totals["upper_mm"]).groupby(totals["area"]).mean(),
    )


def _true_series(data: Path) -> pd.DataFrame:
    counties = pd.read_csv(data / "taiwan_areas/county_rainfall.csv", index_col=0, parse_dates=True)
    rows = pd.read_csv(data / "taiwan_catchments/rainfall.csv")
    rows = rows.assign(date=_dates(rows))
    return counties.join(rows.pivot(index="date", columns="catchment", values="precip_mm"))


def _dates(rows: pd.DataFrame) -> pd.Series:
    return pd.to_datetime(rows[["year", "month"]].assign(day=1))


def _area_row(rows: pd.DataFrame) -> list[str]:
    return [
        f"{rows['mean_error'].median():.1%}",
        f"{rows['mean_error'].max():.1%}",
        f"{(rows['mean_error'] <= 0.1).sum()}/{len(rows)}",
        f"{rows['spi_error'].median():.2f}",
        f"{rows['total_error'].median():.1%}",
        f"{rows['inside'].mean():.0%}",
        f"{rows['unwarned'].sum()}",
    ]
