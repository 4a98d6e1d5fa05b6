"""The stage of areas: a series of rain for each polygon, analysed as a gauge's is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from droughtatlas.config.analysis import Drought, LowRainfall
from droughtatlas.config.study import AreaSettings
from droughtatlas.drought.filling import completed
from droughtatlas.drought.month import network_month
from droughtatlas.drought.network import NetworkIndex, event_table
from droughtatlas.drought.screening import screen_all
from droughtatlas.drought.status import index_at_scales
from droughtatlas.frequency.rarity import rate_droughts
from droughtatlas.frequency.region import analyse_region
from droughtatlas.language import phrase, say
from droughtatlas.progress import progress
from droughtatlas.spatial.areal import LEAST_COVER, ArealRain, areal_rain
from droughtatlas.spatial.dry_totals import widened
from droughtatlas.spatial.field import RainField
from droughtatlas.spatial.layout import projected
from droughtatlas.study.field import required, without_terrain
from droughtatlas.study.low_rainfall import fit_windows, taking_part
from droughtatlas.study.no_levels import OF_LEVELS, OF_POLYGONS, empty_tables
from droughtatlas.study.present import present_tables
from droughtatlas.study.stage import Field, Stage, Tables
from droughtatlas.wording import counted, listed, sentences

Layers = Mapping[str, Mapping[str, shapely.Geometry]]
"""By layer and by name, polygons in degrees."""

_KEY = ["layer", "area"]
_OF_DROUGHTS = {
    "area_now": "now",
    "area_outlook": "outlook",
    "area_outlook_spi": "outlook_spi",
    "area_events": "rated_events",
    "area_news": "gauge_news",
}
_FEWEST_SIMULATIONS = 100


def area_series(field: Field, layers: Layers) -> Stage:
    """The tables `areas`, `area_shapes` and `area_rainfall`, the last without SPI."""
    keys = [(layer, name) for layer, polygons in layers.items() for name in polygons]
    if not keys:
        return Stage(empty_tables(OF_POLYGONS), [])
    rain = required(field)
    rows, series = [], []
    for layer, name in progress(keys, "Areas"):
        polygon = projected(layers[layer][name], rain.plane)
        found = areal_rain(rain, polygon)
        key = {"layer": layer, "area": name}
        rows.append(key | _description(rain, polygon, found))
        series.append(pd.DataFrame(key | _months(rain.rain.first_year, found)))
    areas = pd.DataFrame(rows)
    tables = {
        "areas": areas,
        "area_shapes": areas[_KEY].assign(geometry=[layers[layer][name] for layer, name in keys]),
        "area_rainfall": pd.concat(series, ignore_index=True),
    }
    return Stage(tables, _notices(rain, areas))


def _notices(rain: RainField, areas: pd.DataFrame) -> list[str]:
    notices, is_reached = [], areas["reason"] == ""
    if not is_reached.all():
        text = say(
            "No rain is given for {areas} ({names}), too far from the gauges. "
            "A gauge reaches {km:g} km; see spatial.max_distance_km.",
            **_which(areas[~is_reached]),
            km=rain.reach_km,
        )
        astray = say("If they should lie among the gauges, check their coordinate system.")
        notices.append(sentences(text, astray if (areas["cover"] == 0).any() else ""))
    # Too few gauges for any interval have a notice of their own.
    if len(unsure := areas[areas["too_wide"] & areas["margin"].notna()]):
        text = say(
            "The mean rain of {areas} ({names}) is not known to within a third, and so neither "
            "is any figure in mm. Read the intervals in tables/areas.csv. More gauges help, "
            "even with short records.",
            **_which(unsure),
        )
        notices.append(text)
    return notices + without_terrain(rain, areas["area"][is_reached & areas["elevation_m"].isna()])


def _which(areas: pd.DataFrame) -> dict[str, str]:
    return {"areas": counted(len(areas), "area"), "names": listed(areas["area"])}


def analyse_areas(field: Field, layers: Layers, settings: AreaSettings) -> Stage:
    """Each area's series, SPI, present drought, outlook and dry totals."""
    series = area_series(field, layers)
    tables = _no_results() | series.tables
    areas, months = tables["areas"], tables["area_rainfall"]
    if areas.empty:
        return Stage(tables, [])
    rain = required(field)
    stations, rainfall = as_gauges(areas, months)
    screened, index = screen_all(stations, rainfall, settings.drought, settings.min_years)
    if len(index.rain.ids):
        usable = screened[screened["reason"] == ""]
        found = _droughts(index, usable, settings.month or network_month(rain.rain), settings)
        tables |= {name: by_area(found[source], stations) for name, source in _OF_DROUGHTS.items()}
        tables["area_now"] = _with_gauges(tables["area_now"], months)
    totals = with_error_of_mean(_dry_totals(stations, rainfall, settings), stations, rain)
    tables["area_low_rainfall"] = by_area(totals, stations)
    tables["areas"] = areas = areas.assign(reason=stations["station_id"].map(screened["reason"]))
    tables["area_rainfall"] = months.assign(**_spi_columns(rainfall, index, settings.drought))

    if (without := areas[(areas["reason"] != "") & (areas["years"] > 0)]).empty:
        return Stage(tables, series.notices)
    text = say(
        "The present drought and the outlook are not given for {areas} ({names}). "
        "See reason in tables/areas.csv.",
        **_which(without),
    )
    return Stage(tables, [*series.notices, text])


def as_gauges(areas: pd.DataFrame, months: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables `areas` and `area_rainfall` as the intake's `stations` and `rainfall`."""
    problem = areas["reason"].where(areas["years"] == 0, "")
    stations = areas.assign(station_id=_ids(areas), problem=problem, elevation_m=np.nan)
    return stations.drop(columns="reason"), months.assign(station_id=_ids(months))


def by_area(table: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """A table of the `stations` of `as_gauges`, in their order and with `layer` and `area`."""
    rows = pd.Index(stations["station_id"]).get_indexer(table["station_id"])
    keys = stations[_KEY].iloc[rows].reset_index(drop=True)
    table = keys.join(table.drop(columns="station_id").reset_index(drop=True))
    return table.iloc[np.argsort(rows, kind="stable")].reset_index(drop=True)


def unpooled(settings: LowRainfall) -> LowRainfall:
    """Areas are not pooled: they overlap, and the larger one is, the steadier is its rain."""
    return settings.model_copy(update={"neighbours": 0})


def with_error_of_mean(
    totals: pd.DataFrame, stations: pd.DataFrame, field: RainField
) -> pd.DataFrame:
    """The dry totals of `as_gauges`, with intervals that allow for the error of the area's mean."""
    margins = stations.set_index("station_id")["margin"]
    margin = margins[totals["station_id"]].to_numpy(dtype=float, copy=True)
    for window, rows in totals.groupby(["months", "end_month"]).indices.items():
        margin[rows] *= field.of_map.margin_factor(*window)
    columns = ["estimate_mm", "lower_mm", "upper_mm", "percent_of_mean"]
    estimate, lower, upper, percent = totals[columns].to_numpy(dtype=float).T
    lower, upper = widened(estimate, lower, upper, margin * np.cbrt(np.nan_to_num(percent) / 100))
    return totals.assign(lower_mm=lower, upper_mm=upper)


def _description(
    field: RainField, polygon: shapely.Geometry, found: ArealRain
) -> dict[str, object]:
    lon, lat = field.plane.to_degrees(shapely.get_coordinates(polygon.point_on_surface()))[0]
    read = ~np.isnan(found.mm)
    lower, upper = found.means.bounds()
    reason = ""
    if not read.any():
        reason = (
            phrase("Only {cover}% of it is within {km:g} km of a gauge, and {least:.0%} is needed.")
            if found.cover < LEAST_COVER
            else phrase(
                "In no month is {least:.0%} of it within {km:g} km of a gauge that reports."
            )
        ).format(cover=int(100 * found.cover), km=field.reach_km, least=LEAST_COVER)
    return {
        "km2": polygon.area,
        "lon": round(lon, 6),
        "lat": round(lat, 6),
        "elevation_m": np.round(found.elevation_m),
        "gauges": int(np.median(found.gauges[read])) if read.any() else 0,
        "gauges_inside": int(shapely.contains_xy(polygon, *field.xy.T).sum()),
        "cover": found.cover,
        "years": read.sum() / 12,
        "mean_mm": found.means.annual[0],
        "lower_mm": lower[0],
        "upper_mm": upper[0],
        "too_wide": bool(read.any() and found.means.is_too_wide()[0]),
        "margin": found.means.margin[0],
        "reason": reason,
    }


def _months(first_year: int, found: ArealRain) -> dict[str, np.ndarray]:
    """From the first month with rain to the last."""
    read = np.flatnonzero(~np.isnan(found.mm))
    columns = np.arange(read[0], read[-1] + 1) if len(read) else read
    return {
        "year": first_year + columns // 12,
        "month": columns % 12 + 1,
        "precip_mm": found.mm[columns],
        "gauges": found.gauges[columns],
    }


def _ids(table: pd.DataFrame) -> pd.Series:
    """An id also names the area's random numbers."""
    return table["layer"] + "/" + table["area"]


def _with_gauges(now: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    """With the number of gauges that each row's month rests on."""
    dates = pd.PeriodIndex(now["month"], freq="M")
    wanted = now[_KEY].assign(year=dates.year, month=dates.month)
    return now.assign(gauges=wanted.merge(months, how="left")["gauges"])


def _spi_columns(
    rainfall: pd.DataFrame, index: NetworkIndex, drought: Drought
) -> dict[str, np.ndarray]:
    """For each row of `rainfall`. An area whose series is too short has no SPI."""
    rain = index.rain
    rows = pd.Index(rain.ids).get_indexer(rainfall["station_id"])
    months = (12 * (rainfall["year"] - rain.first_year) + rainfall["month"] - 1).to_numpy()
    columns = {}
    for scale, record in index_at_scales(rain, index.record.calibrated, drought.zeros).items():
        columns[f"spi_{scale}"] = values = np.full(len(rows), np.nan)
        values[rows >= 0] = record.index[rows[rows >= 0], months[rows >= 0]]
    return columns


def _droughts(
    index: NetworkIndex, usable: pd.DataFrame, month: str, settings: AreaSettings
) -> Tables:
    """The `usable` areas of a layer are rated as one region, since SPI makes them alike."""
    # The region's tests are not published, and its design curve does not rest on them.
    frequency = settings.frequency.model_copy(update={"simulations": _FEWEST_SIMULATIONS})
    curves, seed = [], settings.seed
    for _, areas in usable.groupby("layer"):
        layer = index.of(areas.index)
        region = analyse_region("", layer.record, frequency, seed, completed(layer, seed))
        curves += [region.magnitudes] if region.magnitudes else []
    events = event_table(index)
    rated = rate_droughts(events[events["station_id"].isin(usable.index)], curves)
    present = present_tables(index, curves, settings.drought, month, settings.stale_after_months)
    return present | {"rated_events": rated.drop(columns="region")}


def _dry_totals(
    stations: pd.DataFrame, rainfall: pd.DataFrame, settings: AreaSettings
) -> pd.DataFrame:
    alone, periods = unpooled(settings.low_rainfall), settings.frequency.return_periods
    areas, rain = taking_part(stations, rainfall, alone)
    return fit_windows(areas, rain, alone, periods, seed=None).tables["low_rainfall"]


def _no_results() -> Tables:
    """The tables of droughts, with their columns and no rows."""
    columns = {name: OF_LEVELS[source] for name, source in _OF_DROUGHTS.items()}
    columns["area_now"] += " gauges"
    return empty_tables(
        {
            name: text.replace("station_id", "layer area").replace(" region", "")
            for name, text in columns.items()
        }
    )
