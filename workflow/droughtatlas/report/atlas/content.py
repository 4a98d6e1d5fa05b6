"""What the atlas shows, as plain data for its script. Numbers are rounded as they are shown."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from droughtatlas.drought.events import VARIABLES
from droughtatlas.drought.trends import TREND_VERDICTS
from droughtatlas.frequency.verdicts import NOT_TESTED
from droughtatlas.language import say
from droughtatlas.report import palette, phrases
from droughtatlas.report.atlas import plain
from droughtatlas.report.atlas.history import SpiHistory, trend_content
from droughtatlas.report.atlas.places import area_content, described, gauge_content
from droughtatlas.report.atlas.rain import kriged_means, rain_content
from droughtatlas.report.backdrop import Backdrop, coast_credit, simplified
from droughtatlas.report.findings import rain_findings
from droughtatlas.report.rainfall.history import WHAT_A_NETWORK_DROUGHT_IS, WHAT_A_TREND_IS
from droughtatlas.report.rainfall.tables import TONES
from droughtatlas.report.results import Results, wide
from droughtatlas.report.scales import CHANCE, SPI, level_scale, scale_for
from droughtatlas.spatial.plane import Plane
from droughtatlas.wording import say_cell

_WORST_OF_NETWORK = 10
_LEVELS = ["design", "estimate"]
_WITH_BOUNDS = [*_LEVELS, "lower", "upper"]
"""The order in which the script finds the numbers of one level."""
_OUTLINE_POINTS = 20_000
_WIDEST_SURROUNDINGS = 25.0
"""Degrees of coast that are embedded beyond the study area, at most."""


def atlas_content(results: Results) -> dict[str, Any]:
    """Everything that the page's script knows of the study."""
    plane = Plane.around(
        results.used if results.has_levels else results.gauges.query("has_low_rainfall")
    )
    record, history = results.all_spi, SpiHistory(results)
    gauges = gauge_content(results, plane, history)
    for key, levels in _levels(results.station_return_levels, "station_id", results).items():
        gauges[key]["levels"] = levels
    content = {
        "findings": {
            topic: {"title": say(topic), "text": text}
            for topic, text in rain_findings(results).items()
        },
        "phrases": {
            "months": [say(month) for month in phrases.MONTHS],
            "whatSpiMeans": {
                n: phrases.what_spi_means(n, paper=record.paper) for n in history.scales
            },
            "whatADroughtIs": phrases.what_a_drought_is(mckee=record.mckee),
            "whatSpiMonthsAre": "" if record.paper else phrases.what_spi_months_are(),
            "whatDesignMeans": say(phrases.WHAT_DESIGN_MEANS),
            "whatATrendIs": say(WHAT_A_TREND_IS),
            "whatANetworkDroughtIs": say(WHAT_A_NETWORK_DROUGHT_IS),
            "notAForecast": say(phrases.NOT_A_FORECAST),
            "whatAnEndMeans": say(phrases.WHAT_AN_END_MEANS),
        },
        "cellWords": {
            cell: say_cell(cell)
            for cell in (*VARIABLES, *record.units.values(), *TONES, NOT_TESTED, *TREND_VERDICTS)
        },
        "scale": results.scale,
        "variables": VARIABLES,
        "periods": results.periods,
        "rain": rain_content(results),
        "outlook": _outlook(results),
        "synthetic": results.synthetic,
        "months": history.months.tolist(),
        "presentMonth": results.month,
        "scales": history.scales,
        "trends": trend_content(results),
        "spiScale": plain.classes(SPI),
        "reachKm": results.shapes.reach_km,
        "spacingKm": round(results.spacing_km, 3),
        **_geography(results),
        "gauges": list(gauges.values()),
        "areas": area_content(results, history),
        "regions": [],
        "cells": _cells(results, plane),
        "points": _points(results, plane),
    }
    if results.has_levels:
        differences = results.region_differences[["variable", "sentence"]].dropna().to_numpy()
        content |= {
            "units": results.record.units,
            "headlinePeriod": results.periods.index(results.headline_period),
            "differences": {variable: say_cell(text) for variable, text in differences},
            "levelScales": _level_scales(results),
            "droughtClasses": history.drought_classes(),
            "networkDroughts": plain.rows(results.network_droughts.head(_WORST_OF_NETWORK)),
            "regions": _regions(results),
        }
    return content


def _geography(results: Results) -> dict[str, Any]:
    view, area = results.view(), results.shapes.area
    margin = min(max(*(view[2:] - view[:2]), 2), _WIDEST_SURROUNDINGS)
    around = [view + margin * np.array([-1, -0.4, 1, 0.4]), np.add(area.bounds, [-1, -1, 1, 1])]
    backdrop = Backdrop.within(
        shapely.total_bounds([shapely.box(*bounds) for bounds in around]), area, _OUTLINE_POINTS
    )
    return {
        "view": _corners(view.tolist()),
        "area": simplified([area], _OUTLINE_POINTS)[0].__geo_interface__,
        "backdrop": {
            "bounds": _corners(backdrop.bounds),
            "land": backdrop.land.__geo_interface__,
            "borders": backdrop.borders.__geo_interface__,
            "credit": coast_credit(),
            "colours": {
                "sea": palette.SEA,
                "land": palette.LAND,
                "coast": palette.COAST,
                "border": palette.BORDER,
            },
        },
    }


def _corners(bounds: Any) -> list[list[float]]:
    west, south, east, north = bounds
    return [[south, west], [north, east]]


def _outlook(results: Results) -> dict[str, Any] | None:
    tables = [table for table in (results.outlook, results.of_areas("area_outlook")) if len(table)]
    if not tables:
        return None
    outlook = pd.concat(tables)
    needed = {
        int(ahead): rows["rain_needed_mm"].to_numpy(dtype=float)
        for ahead, rows in outlook.groupby("months_ahead")
    }
    as_of = outlook["as_of"]
    return {
        "asOf": as_of.iloc[0] if as_of.nunique() == 1 else None,
        "deadlines": {ahead: phrases.deadline(as_of, ahead) for ahead in needed},
        "ahead": list(needed),
        "headline": results.headline_ahead,
        "chanceScale": plain.classes(CHANCE),
        # The rain needed rests on a fitted median, which is known to about a tenth.
        "neededScales": {
            ahead: plain.classes(scale_for(mm, 0.1 * mm, palette.LEVELS))
            for ahead, mm in needed.items()
        },
    }


def _level_scales(results: Results) -> dict[str, list]:
    groups = dict(list(results.station_return_levels.groupby(["variable", "return_period_years"])))
    return {
        column: [
            [plain.classes(level_scale(groups[name, years], column)) for years in results.periods]
            for name in VARIABLES
        ]
        for column in _LEVELS
    }


def _regions(results: Results) -> list[dict[str, Any]]:
    levels = _levels(results.return_levels, "region", results)
    colours, labels = palette.region_colours(results.regions), results.label_points()
    worst = described(results, results.record_droughts.query("record_of == 'region'"))
    records = {row["region"]: row for row in plain.rows(worst)}
    tests = results.region_tests
    tests = tests.assign(note=tests["note"].map(say_cell, na_action="ignore"))
    curves = results.return_curves.dropna(subset=_WITH_BOUNDS).set_index(["region", "variable"])
    curves = curves[["return_period_years", *_WITH_BOUNDS]].groupby(level=[0, 1])
    drawn = {key: plain.numbers(curve.to_numpy()) for key, curve in curves}
    outlines = simplified(list(results.shapes.regions.values()), _OUTLINE_POINTS)
    return [
        {
            "name": name,
            "colour": colours[name],
            "outline": outline.__geo_interface__,
            "label": labels[name][::-1] if name in labels else None,
            "levels": levels[name],
            "tests": plain.rows(tests[tests["region"] == name]),
            "curves": [drawn.get((name, variable), []) for variable in VARIABLES],
            "record": records[name],
        }
        for name, outline in zip(results.regions, outlines, strict=True)
    ]


def _cells(results: Results, plane: Plane) -> list[dict[str, Any]]:
    cells = results.shapes.cells
    corners = shapely.get_coordinates(results.shapes.squares).reshape(-1, 5, 2)[:, :4, ::-1]
    levels = _levels(results.grid_return_levels, "cell", results, _LEVELS)
    means = kriged_means(results.grid_means, "cell")
    return [
        {"xy": xy, "corners": square, "levels": levels.get(cell), **means.get(cell, {})}
        for cell, xy, square in zip(
            cells["cell"], plain.numbers(plane.of(cells), 3), plain.numbers(corners, 4), strict=True
        )
    ]


def _points(results: Results, plane: Plane) -> list[dict[str, Any]]:
    points = results.beside_area(results.points)
    levels = _levels(results.point_return_levels, "point_id", results, _LEVELS)
    shown, means = plain.rows(points, digits=5), kriged_means(results.point_means, "point_id")
    return [
        point
        | {"xy": xy, "levels": levels.get(point["point_id"])}
        | means.get(point["point_id"], {})
        for point, xy in zip(shown, plain.numbers(plane.of(points), 4), strict=True)
    ]


def _levels(
    table: pd.DataFrame, key: str, results: Results, values: list[str] = _WITH_BOUNDS
) -> dict[Any, list]:
    """For each `key` that has any, its levels by variable, return period and `values`."""
    if table.empty:
        return {}
    columns = pd.MultiIndex.from_product([values, VARIABLES, results.periods])
    levels = wide(table, key, values).reindex(columns=columns)
    if key in ("cell", "point_id"):
        levels = levels.dropna(how="all")
    shape = len(levels), len(values), len(VARIABLES), len(results.periods)
    cube = levels.to_numpy(dtype=float).reshape(shape)
    return dict(zip(levels.index, plain.numbers(np.moveaxis(cube, 1, -1)), strict=True))
