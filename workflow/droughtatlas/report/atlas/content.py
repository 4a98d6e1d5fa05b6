"""What the atlas shows, as plain data for its script. Numbers are rounded as they are shown."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from droughtatlas.drought.events import VARIABLES
from droughtatlas.drought.record import IndexRecord
from droughtatlas.report import palette
from droughtatlas.report.findings import rain_findings, rarity
from droughtatlas.report.results import Results, wide

_WORST_DROUGHTS = 5
_BOUNDS = ["estimate", "lower", "upper"]
_OUTLINE_POINTS = 40_000


def atlas_content(results: Results, rated_events: pd.DataFrame) -> dict[str, Any]:
    record = results.record.trimmed()
    last_step = np.flatnonzero(~np.isnan(record.index).all(axis=0))[-1]
    west, south, east, north = results.view().tolist()
    return {
        "findings": rain_findings(results),
        "variables": VARIABLES,
        "units": record.units,
        "periods": results.periods,
        "headlinePeriod": results.periods.index(results.headline_period),
        "months": record.month_label(np.arange(last_step + 1)).tolist(),
        "colours": {"levels": palette.LEVELS, "spi": palette.SPI, "spiLimits": palette.SPI_LIMITS},
        "view": [[south, west], [north, east]],
        "reachKm": results.shapes.reach_km,
        "area": _simplified([results.shapes.area])[0].__geo_interface__,
        "gauges": _gauges(results, record, rated_events),
        "regions": _regions(results),
        "cells": _cells(results),
        "points": _places(results.beside_area(results.point_return_levels), "point_id", results),
    }


def _gauges(results: Results, record: IndexRecord, events: pd.DataFrame) -> list[dict[str, Any]]:
    index = dict(zip(record.ids.tolist(), record.index, strict=True))
    levels = _levels(results.station_return_levels, "station_id", results)
    worst = events.sort_values("magnitude", ascending=False).groupby("station_id")
    droughts: dict[str, list[dict[str, Any]]] = {}
    for drought in _rows(worst.head(_WORST_DROUGHTS)):
        droughts.setdefault(drought.pop("station_id"), []).append(drought)
    now = {row["station_id"]: row for row in _rows(results.now)}
    shown = results.gauges[["name", "lon", "lat", "region", "reason", "first_year", "last_year"]]
    gauges = _rows(shown.rename_axis("id").reset_index(), digits=5)
    for gauge in gauges:
        if (key := gauge["id"]) in levels:
            first, last = np.flatnonzero(~np.isnan(index[key]))[[0, -1]].tolist()
            gauge["spiFrom"], gauge["spi"] = first, _numbers(index[key][first : last + 1])
            gauge |= {"levels": levels[key], "droughts": droughts[key], "now": now[key]}
    return gauges


def _regions(results: Results) -> list[dict[str, Any]]:
    levels = _levels(results.return_levels, "region", results)
    colours, labels = palette.region_colours(results.regions), results.label_points()
    worst = results.record_droughts[results.record_droughts["record_of"] == "region"]
    records = {row["region"]: row for row in _rows(worst)}
    curves = results.return_curves.dropna(subset="estimate").set_index(["region", "variable"])
    curves = curves[["return_period_years", *_BOUNDS]].groupby(level=[0, 1])
    drawn = {key: _numbers(curve.to_numpy()) for key, curve in curves}
    outlines = _simplified(list(results.shapes.regions.values()))
    return [
        {
            "name": name,
            "colour": colours[name],
            "outline": outline.__geo_interface__,
            "label": labels[name][::-1] if name in labels else None,
            "levels": levels[name],
            "tests": _rows(results.region_tests[results.region_tests["region"] == name]),
            "curves": [drawn.get((name, variable), []) for variable in VARIABLES],
            "record": records[name],
        }
        for name, outline in zip(results.regions, outlines, strict=True)
    ]


def _cells(results: Results) -> list[dict[str, Any]]:
    corners = shapely.get_coordinates(results.shapes.squares).reshape(-1, 5, 2)[:, :4, ::-1]
    cells = _places(results.grid_return_levels, "cell", results)
    return [
        cell | {"corners": square}
        for cell, square in zip(cells, corners.round(4).tolist(), strict=True)
    ]


def _places(table: pd.DataFrame, key: str, results: Results) -> list[dict[str, Any]]:
    if table.empty:
        return []
    places = table.drop_duplicates(key).set_index(key).sort_index()
    levels = _levels(table, key, results, ["estimate"])
    shown = places.filter(["name", "lon", "lat", "nearest_station", "distance_km"])
    return [
        row | {"levels": levels[place]}
        for place, row in zip(places.index, _rows(shown, digits=4), strict=True)
    ]


def _levels(
    table: pd.DataFrame, key: str, results: Results, values: list[str] = _BOUNDS
) -> dict[Any, list]:
    """For each `key`, its levels by variable, return period and bound."""
    columns = pd.MultiIndex.from_product([values, VARIABLES, results.periods])
    levels = wide(table, key, values).reindex(columns=columns)
    cube = levels.to_numpy(dtype=float).reshape(len(levels), len(values), len(VARIABLES), -1)
    return dict(zip(levels.index, _numbers(np.moveaxis(cube, 1, -1)), strict=True))


def _simplified(polygons: list[shapely.Geometry]) -> list[shapely.Geometry]:
    """A surveyed coastline has far more points than a screen can show."""
    outlines, tolerance = np.array(polygons), 1e-4
    while shapely.get_num_coordinates(outlines).sum() > _OUTLINE_POINTS:
        tolerance *= 2
        outlines = shapely.simplify(polygons, tolerance, preserve_topology=False)
    return list(shapely.transform(outlines, lambda points: points.round(4)))


def _rows(table: pd.DataFrame, digits: int = 2) -> list[dict[str, Any]]:
    if "return_period_years" in table:
        table = table.assign(rarity=table["return_period_years"].map(rarity, na_action="ignore"))
    return table.round(digits).astype(object).where(table.notna(), None).to_dict("records")


def _numbers(values: np.ndarray) -> list:
    return np.where(np.isnan(values), np.array(None), values.round(2)).tolist()
