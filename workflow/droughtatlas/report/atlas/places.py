"""The gauges and the areas of the atlas. The script shows both by the same code."""

from typing import Any

import pandas as pd

from droughtatlas.report import phrases
from droughtatlas.report.atlas import plain
from droughtatlas.report.atlas.history import SpiHistory, gauge_trends
from droughtatlas.report.backdrop import simplified
from droughtatlas.report.results import Results
from droughtatlas.spatial.plane import Plane
from droughtatlas.wording import say_cell

Places = dict[str, dict[str, Any]]

_WORST_DROUGHTS = 5
_OUTLINE_POINTS = 40_000
_GAUGE_COLUMNS = ["name", "lon", "lat", "region", "reason", "first_year", "last_year", "has_break"]
_DROUGHT_COLUMNS = [
    *("start", "end", "magnitude", "deficit_mm", "censored", "suspect_zeros"),
    *("rarity", "rarity_range"),
]


def gauge_content(results: Results, plane: Plane, history: SpiHistory) -> Places:
    """By id, every gauge with what it has."""
    table = results.gauges[_GAUGE_COLUMNS].rename_axis("id").reset_index()
    gauges = {gauge["id"]: gauge for gauge in plain.rows(_with_reasons(table), digits=5)}
    placed = results.gauges.dropna(subset=["lon", "lat"])
    _add(gauges, "xy", dict(zip(placed.index, plain.numbers(plane.of(placed), 4), strict=True)))
    _add(gauges, "spi", history.of_gauges())
    _add(gauges, "spei", history.of_table(results.optional("spei"), "spei"))
    _add(gauges, "trends", gauge_trends(results))
    means = plain.rows(results.gauge_means.drop(columns="own_mean_mm"), 1)
    _add(gauges, "annual", {mean.pop("station_id"): mean for mean in means})
    names = "rated_events", "now", "outlook", "outlook_spi", "heat_now"
    _add_droughts(gauges, results, *map(results.optional, names))
    return gauges


def area_content(results: Results, history: SpiHistory) -> list[dict[str, Any]]:
    """Every area with what it has, in the order of the table `areas`."""
    table = results.of_areas("areas")
    if table.empty:
        return []
    table = _with_reasons(table.rename(columns={"station_id": "key", "area": "name"}))
    areas = {area["key"]: area for area in plain.rows(table, 4)}
    shapes = results.of_areas("area_shapes")
    outlines = simplified(results.shapes_beside_area(shapes["geometry"]), _OUTLINE_POINTS)
    for key, outline in zip(shapes["station_id"], outlines, strict=True):
        areas[key]["outline"] = outline.__geo_interface__
    _add(areas, "spi", history.of_table(results.of_areas("area_rainfall"), "spi"))
    _add(areas, "spei", history.of_table(results.of_areas("area_spei"), "spei"))
    names = "events", "now", "outlook", "outlook_spi", "heat_now"
    _add_droughts(areas, results, *(results.of_areas(f"area_{name}") for name in names))
    return list(areas.values())


def described(results: Results, droughts: pd.DataFrame) -> pd.DataFrame:
    """Rated droughts with their rarity in words, and whether they rest on suspect zeros."""
    return phrases.with_rarity(results.with_suspect_zeros(droughts))


def _add(places: Places, name: str, values: dict[str, Any]) -> None:
    for key, value in values.items():
        if value:
            places[key][name] = value


def _with_reasons(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(reason=table["reason"].map(say_cell, na_action="ignore"))


def _add_droughts(
    places: Places,
    results: Results,
    events: pd.DataFrame,
    now: pd.DataFrame,
    outlook: pd.DataFrame,
    fan: pd.DataFrame,
    heat: pd.DataFrame,
) -> None:
    """Give the places their worst droughts, their present state and their outlook."""
    if len(heat):
        worse = heat[heat["worse"] & ~heat["stale"]].groupby("station_id")["scale"]
        _add(places, "worseByHeat", {key: scales.tolist() for key, scales in worse})
    if now.empty:
        return
    worst = events.sort_values("magnitude", ascending=False).groupby("station_id")
    worst = described(results, worst.head(_WORST_DROUGHTS))
    for drought in plain.rows(worst[["station_id", *_DROUGHT_COLUMNS]]):
        places[drought.pop("station_id")].setdefault("droughts", []).append(drought)
    _add(places, "now", {row.pop("station_id"): row for row in plain.rows(described(results, now))})
    table = outlook.merge(fan, how="left")
    table = table.assign(
        chance_ended=(100 * table["chance_ended"].astype(float)).round(),
        rain_needed_mm=plain.millimetres(table["rain_needed_mm"].to_numpy()),
        usual_rain_mm=plain.millimetres(table["usual_rain_mm"].to_numpy()),
    )
    for ahead in plain.rows(table.sort_values("months_ahead", kind="stable")):
        places[ahead.pop("station_id")].setdefault("outlook", []).append(ahead)
