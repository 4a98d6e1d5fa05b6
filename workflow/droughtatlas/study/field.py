"""The stage of the rain field: the mean rain at any place, from every gauge with a few years."""

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.notices import Note
from droughtatlas.spatial.field import RainField
from droughtatlas.spatial.kriging import FEWEST_TO_FIT
from droughtatlas.spatial.normals import LEAST_YEARS, has_enough
from droughtatlas.spatial.surface import FEWEST_FOR_INTERVAL, Means
from droughtatlas.spatial.terrain import Terrain
from droughtatlas.study.low_rainfall import placed_rain
from droughtatlas.study.no_levels import OF_FIELD, empty_tables
from droughtatlas.study.stage import Field
from droughtatlas.wording import counted, listed

_UNLIKELY = 0.002
_NOTABLE_FACTOR, _NOTABLE_MM = 1.25, 50
"""A gauge disagrees with its neighbours if the difference is both unlikely and this large."""
_MOUNTAIN_M = 500
_MOST_HEIGHT_FACTOR = 2.2
_NOTABLE_SHARE = 0.02
_NO_FIELD = f"No gauge has {LEAST_YEARS} readings of each calendar month."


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
        notice = Note(f"{_NO_FIELD} The mean between gauges is weighted by inverse distance.")
        return Field(empty_tables(OF_FIELD), [notice], None)
    rain = rain.select(has_enough(rain.mm))
    field = RainField.fit(gauges.loc[rain.ids], rain, terrain, max_distance_km)
    table = _gauge_table(field)
    return Field({"gauge_means": table}, _notices(field) + _disagreements(table), field)


def required(field: Field) -> RainField:
    """The field, for the rain over an area, which cannot do without it."""
    if field.rain is None:
        remedy = "Areas need longer records. If a rainless season is left empty, write zeros in it."
        raise InputError(_NO_FIELD, remedy, place="rainfall")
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
        notices.append(
            Note(
                f"On {unsure:.0%} of the map, the mean annual rain is not known to within a third. "
                "See too_wide in tables/grid_means.csv. More gauges help, even with short records."
            )
        )
    lacking = grid["elevation_m"].isna().mean()
    if field.terrain and field.has_heights and lacking > _NOTABLE_SHARE:
        notices.append(
            f"The raster of spatial.elevation has no height for {lacking:.0%} of the map. There "
            "the mean rain takes no account of the terrain. Give a raster that covers it all."
        )
    return notices


def _gauge_table(field: RainField) -> pd.DataFrame:
    surface = field.with_height if field.has_heights else field.flat
    mm, mean, expected = field.rain.mm, surface.at_gauges.annual, surface.left_out.annual
    lower, upper = surface.left_out.bounds()
    lesser, greater = np.minimum(mean, expected), np.maximum(mean, expected)
    is_notable = (greater > _NOTABLE_FACTOR * lesser) & (greater - lesser > _NOTABLE_MM)
    return pd.DataFrame(
        {
            "station_id": field.rain.ids,
            "years": (~np.isnan(mm)).sum(axis=1) / 12,
            "own_mean_mm": np.nanmean(mm.reshape(len(mm), -1, 12), axis=1).sum(axis=1),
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
        f"{row.station_id} has {row.mean_mm:,.0f} mm where they suggest {row.expected_mm:,.0f}"
        for row in odd.loc[departure.sort_values(ascending=False).index].itertuples()
    )
    return [
        f"At {counted(len(odd), 'gauge')} the mean annual rain disagrees with the neighbours: "
        f"{listed(examples, 3)}. The map believes such a gauge. Check its place, height and unit; "
        "see tables/gauge_means.csv."
    ]


def _notices(field: RainField) -> list[str]:
    count = len(field.xy)
    if count < FEWEST_TO_FIT:
        plain = (
            f"With only {counted(count, 'gauge')}, the mean rain between them follows distance "
            f"alone. It takes {FEWEST_TO_FIT} gauges to learn how it changes with height."
        )
        if count < FEWEST_FOR_INTERVAL:
            plain += f" It has no interval, which takes {FEWEST_FOR_INTERVAL}."
        return [plain if field.terrain else Note(plain)]
    if field.terrain and not field.has_heights:
        return [
            "The terrain is not used, because too few gauges have a height of their own or lie on "
            "the raster of spatial.elevation."
        ]
    if not field.has_heights:
        return []
    notices: list[str] = []
    if len(without := field.rain.ids[np.isnan(field.elevation_m)]):
        notices.append(
            Note(
                f"For the mean rain, the height of the nearest gauges is taken at "
                f"{counted(len(without), 'gauge')} without one ({listed(without)})."
            )
        )
    high = (field.elevation_m > _MOUNTAIN_M) & np.isfinite(field.above_terrain_m)
    if high.sum() >= FEWEST_FOR_INTERVAL:
        factor = np.median(1 - field.above_terrain_m[high] / field.elevation_m[high])
        if not 1 / _MOST_HEIGHT_FACTOR < factor < _MOST_HEIGHT_FACTOR:
            notices.append(
                f"At the high gauges, the raster of spatial.elevation has {factor:.1f} times their "
                "own heights. The mean rain between them is then wrong. Check that both are "
                "heights in metres."
            )
    relief = np.nanmax(field.elevation_m) - np.nanmin(field.elevation_m)
    if not field.terrain and relief > _MOUNTAIN_M:
        notices.append(
            Note(
                f"The gauges differ in height by {relief:,.0f} m, but the map knows nothing of the "
                "mountains between them. Give a raster of heights as spatial.elevation."
            )
        )
    return notices
