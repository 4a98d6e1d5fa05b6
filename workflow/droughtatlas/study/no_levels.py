"""The tables of results that a study lacks, such as SPI return levels: columns, and no rows."""

import pandas as pd

from droughtatlas.frequency.curves import CANDIDATES

_Z = " ".join(f"z_{name}" for name in CANDIDATES)
_RATIOS = "events_per_year mean t t_3 t_4 t_5"
_LEVEL = "variable unit return_period_years estimate lower upper note"
_DROUGHT = "station_id start end duration magnitude intensity peak deficit_mm censored"
_RARITY = "return_period_years return_period_lower return_period_upper"
_PLACE = "lon lat region nearest_station distance_km variable unit return_period_years estimate"

OF_REGIONS = {
    "region_moves": "station_id action from_region to_region reason",
    "region_counts": "count silhouette chosen",
    "region_stability": "trial regions adjusted_rand gauges_placed_otherwise",
}
OF_LEVELS = {
    "region_tests": f"region variable stations events h1 h2 h3 {_Z} distribution verdict "
    "discordant mean_correlation p_correlated beyond_curve simulated_from note",
    "growth_curves": f"region variable {_RATIOS} distribution location scale shapes",
    "discordancy": f"region variable station_id d critical discordant n {_RATIOS}",
    "return_levels": f"region {_LEVEL} design",
    "station_return_levels": f"station_id {_LEVEL} region design",
    "return_curves": f"region {_LEVEL} design",
    "observed_droughts": "region variable return_period_years level",
    "outlook": "station_id as_of months_ahead chance_ended rain_needed_mm usual_rain_mm years",
    "outlook_spi": "station_id as_of months_ahead spi_05 spi_25 spi_50 spi_75 spi_95",
    "region_differences": "variable regions p_value differ kept_of_regions kept_of_gauges sentence",
    "ratio_diagram": f"t_3 {' '.join(CANDIDATES)}",
    "rated_events": f"{_DROUGHT} region {_RARITY}",
    "now": "station_id month stale spi_1 spi_3 spi_6 spi_12 at_bound as_of in_drought since "
    f"duration magnitude {_RARITY} after_gap spi deficit_mm",
    "gauge_news": "change station_id before after month",
    "record_droughts": f"record_of region {_DROUGHT} {_RARITY}",
}
OF_AREA = {
    "interpolation_error": "variable return_period_years error_inverse_distance "
    "error_regional_value method max_distance_km",
    "grid_return_levels": f"cell {_PLACE} method design",
    "point_return_levels": f"point_id name {_PLACE} method design",
    "severity_area_frequency": "scope region area_share area_km2 return_period_years severity "
    "unit years",
    "drought_classes": "year month reporting_share not_dry mild moderate severe extreme",
}
_MEANS = "lon lat elevation_m mean_mm lower_mm upper_mm too_wide margin " + " ".join(
    f"mm_{month}" for month in range(1, 13)
)
OF_FIELD = {
    "gauge_means": "station_id years own_mean_mm mean_mm expected_mm lower_mm upper_mm disagrees",
    "grid_means": f"cell {_MEANS}",
    "point_means": f"point_id name {_MEANS}",
}
OF_POLYGONS = {
    "areas": "layer area km2 lon lat elevation_m gauges gauges_inside cover years mean_mm "
    "lower_mm upper_mm too_wide margin reason",
    "area_shapes": "layer area geometry",
    "area_rainfall": "layer area year month precip_mm gauges spi_1 spi_3 spi_6 spi_12",
    "area_low_rainfall": "layer area months end_month return_period_years mean_mm estimate_mm "
    "lower_mm upper_mm percent_of_mean years",
}


def empty_tables(columns: dict[str, str]) -> dict[str, pd.DataFrame]:
    """The tables of one stage, such as `OF_REGIONS`."""
    return {name: pd.DataFrame(columns=names.split()) for name, names in columns.items()}
