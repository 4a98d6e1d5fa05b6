"""The stage of the rain field: the mean rain at any place, from every gauge with a few years."""

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.spatial.field import RainField
from droughtatlas.spatial.kriging import FEWEST_TO_FIT
from droughtatlas.spatial.normals import LEAST_YEARS, by_year, has_enough
from droughtatlas.spatial.surface import FEWEST_FOR_INTERVAL, Means
from droughtatlas.spatial.terrain import Terrain
from droughtatlas.study.low_rainfall import placed_rain
from droughtatlas.study.no_levels import OF_FIELD, empty_tables
from droughtatlas.study.stage import Field
from droughtatlas.wording import counted, listed, sentences

_UNLIKELY = 0.002
_NOTABLE_FACTOR, _NOTABLE_MM = 1.25, 50
"""A gauge disagrees with its neighbours if the difference is both unlikely and this large."""
_MOUNTAIN_M = 500
_MOST_HEIGHT_FACTOR = 2.2
_NOTABLE_SHARE = 0.02


def rain_field(
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    terrain: Terrain | None = None,
    max_distance_km: float | None = None,
    period: tuple[int, int] | None = None,
) -> Field:
    """From the tidy tables of the intake. `period` has the first and the last year to use."""
    gauges, rain = placed_rain(stations, rainfall, period)
    if rain is None or not has_enough(rain.mm).any():
        text = say(
            "No gauge has {n} readings of each calendar month. "
            "The mean between gauges is weighted by inverse distance.",
            n=LEAST_YEARS,
        )
        return Field(empty_tables(OF_FIELD), [Note(text)], None)
    rain = rain.select(has_enough(rain.mm))
    field = RainField.fit(gauges.loc[rain.ids], rain, terrain, max_distance_km)
    _ = field.of_map.left_out  # fitted here once, and not in each later step
    table = _gauge_table(field)
    return Field({"gauge_means": table}, _notices(field) + _disagreements(table), field)


def required(field: Field) -> RainField:
    """The field, for the rain over an area, which cannot do without it."""
    if field.rain is None:
        remedy = "Areas need longer records. If a rainless season is left empty, write zeros in it."
        cause = f"No gauge has {LEAST_YEARS} readings of each calendar month."
        raise InputError(cause, remedy, place="rainfall")
    return field.rain


def mean_table(places: pd.DataFrame, heights: np.ndarray, means: Means) -> pd.DataFrame:
    """The rows of `places` with their annual mean, its interval, and the mean of each month."""
    lower, upper = means.bounds()
    return places.assign(
        elevation_m=heights.round(),
        mean_mm=means.annual,
        lower_mm=lower,
        upper_mm=upper,
        too_wide=means.is_too_wide() & np.isfinite(means.annual),
        margin=means.margin,
        **{f"mm_{month}": mm for month, mm in enumerate(means.mm.T, start=1)},
    )


def map_notices(field: RainField, grid: pd.DataFrame) -> list[str]:
    """What there is to say about the `mean_table` of the grid."""
    notices: list[str] = []
    if (unsure := grid["too_wide"].mean()) > _NOTABLE_SHARE:
        text = say(
            "On {share:.0%} of the map, the mean annual rain is not known to within a third. "
            "See too_wide in tables/grid_means.csv. More gauges help, even with short records.",
            share=unsure,
        )
        notices.append(Note(text))
    return notices + terrain_notices(field, grid)


def terrain_notices(field: RainField, cells: pd.DataFrame) -> list[str]:
    """Where the terrain fails the map's `cells`, or lies above all gauges."""
    if not (field.terrain and field.has_heights) or cells.empty:
        return []
    notices: list[str] = []
    heights = field.heights(cells)
    if (lacking := np.isnan(heights).mean()) > _NOTABLE_SHARE:
        text = say(
            "The raster of spatial.elevation has no height for {share:.0%} of the map. There "
            "the mean rain takes no account of the terrain. Give a raster that covers it all.",
            share=lacking,
        )
        notices.append(text)
    top = np.nanmax(field.ground_m)
    if (above := (heights > top + 1).mean()) > _NOTABLE_SHARE:
        text = say(
            "On the terrain, the highest gauge stands at {height:,.0f} m, and {share:.0%} of the "
            "map is higher. There the mean rain is that of this height, with a wider interval.",
            height=top,
            share=above,
        )
        notices.append(Note(text))
    return notices


def without_terrain(field: RainField, areas: pd.Series) -> list[str]:
    """What there is to say about the `areas` whose mean takes no account of the terrain."""
    # A raster would not help too few gauges, which have a notice of their own.
    if areas.empty or len(field.xy) < FEWEST_TO_FIT:
        return []
    text = say(
        "The rain of {areas} ({names}) takes no account of the terrain. In mountains it can be far "
        "off, even beyond its interval. Give a raster of heights that covers them, as "
        "spatial.elevation.",
        areas=counted(len(areas), "area"),
        names=listed(areas),
    )
    is_plain = field.has_heights and _relief(field) <= _MOUNTAIN_M
    return [Note(text) if is_plain and not field.terrain else text]


def _gauge_table(field: RainField) -> pd.DataFrame:
    surface = field.with_height
    mm, mean, expected = field.rain.mm, surface.at_gauges.annual, surface.left_out.annual
    lower, upper = surface.left_out.bounds()
    lesser, greater = np.minimum(mean, expected), np.maximum(mean, expected)
    is_notable = (greater > _NOTABLE_FACTOR * lesser) & (greater - lesser > _NOTABLE_MM)
    return pd.DataFrame(
        {
            "station_id": field.rain.ids,
            "years": (~np.isnan(mm)).sum(axis=1) / 12,
            "own_mean_mm": np.nanmean(by_year(mm), axis=1).sum(axis=1),
            "mean_mm": mean,
            "expected_mm": expected,
            "lower_mm": lower,
            "upper_mm": upper,
            "disagrees": is_notable & (surface.chance_of_departures() < _UNLIKELY),
        }
    )


def _disagreements(table: pd.DataFrame) -> list[str]:
    odd = table[table["disagrees"]]
    if odd.empty:
        return []
    departure = np.abs(np.cbrt(odd["mean_mm"]) - np.cbrt(odd["expected_mm"]))
    examples = (
        say(
            "{gauge} has {mm:,.0f} mm where they suggest {expected:,.0f}",
            gauge=row.station_id,
            mm=row.mean_mm,
            expected=row.expected_mm,
        )
        for row in odd.loc[departure.sort_values(ascending=False).index].itertuples()
    )
    return [
        say(
            "At {gauges} the mean annual rain disagrees with the neighbours: {examples}. The map "
            "believes such a gauge. Check its place, height and unit; see tables/gauge_means.csv.",
            gauges=counted(len(odd), "gauge"),
            examples=listed(examples, 3),
        )
    ]


def _notices(field: RainField) -> list[str]:
    if (count := len(field.xy)) < FEWEST_TO_FIT:
        text = say(
            "With only {gauges}, the mean rain between them follows distance "
            "alone. It takes {n} gauges to learn how it changes with height.",
            gauges=counted(count, "gauge"),
            n=FEWEST_TO_FIT,
        )
        if count < FEWEST_FOR_INTERVAL:
            lacking = say("It has no interval, which takes {n} gauges.", n=FEWEST_FOR_INTERVAL)
            text = sentences(text, lacking)
        return [text if field.terrain else Note(text)]
    if field.has_heights:
        return _height_notices(field)
    unused = say(
        "The terrain is not used, because too few gauges have a height of their own or lie on "
        "the raster of spatial.elevation."
    )
    return [unused] if field.terrain else []


def _relief(field: RainField) -> float:
    return float(np.nanmax(field.elevation_m) - np.nanmin(field.elevation_m))


def _height_notices(field: RainField) -> list[str]:
    notices: list[str] = []
    if len(without := field.rain.ids[np.isnan(field.elevation_m)]):
        text = say(
            "For the mean rain, the height of the nearest gauges is taken at "
            "{gauges} without one ({names}).",
            gauges=counted(len(without), "gauge"),
            names=listed(without),
        )
        notices.append(Note(text))
    heights = np.array([field.ground_m, field.elevation_m])
    high = (heights.max(axis=0) > _MOUNTAIN_M) & (field.ground_m != field.elevation_m)
    if high.sum() >= FEWEST_FOR_INTERVAL:
        ground, own = np.median(heights[:, high], axis=1)
        if max(ground, own) > _MOST_HEIGHT_FACTOR * min(ground, own):
            text = say(
                "The high gauges stand at about {own:,.0f} m, but the raster of spatial.elevation "
                "has {ground:,.0f} m there. Rain and evaporation that follow the height are then "
                "wrong. Check that both are heights in metres, and that the raster lies right.",
                own=own,
                ground=ground,
            )
            notices.append(text)
    if not field.terrain and (relief := _relief(field)) > _MOUNTAIN_M:
        text = say(
            "The gauges differ in height by {relief:,.0f} m, but the map knows nothing of the "
            "mountains between them. Give a raster of heights as spatial.elevation.",
            relief=relief,
        )
        notices.append(Note(text))
    return notices
