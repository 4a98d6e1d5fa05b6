"""Settings of the regional drought frequency analysis."""

from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from droughtatlas.config.base import (
    ASCENDING_LIST,
    ConfigPath,
    ReturnPeriods,
    Section,
    YearRange,
    as_list,
)

Distribution = Literal["auto", "glo", "gev", "ln3", "pe3", "gpa", "kappa", "wakeby"]

LEAST_DRY_TOTAL_YEARS = 10


class Drought(Section):
    """The index and what counts as a drought."""

    method: Literal["standard", "paper"] = "standard"
    """`paper` uses calendar quarters, one gamma for all seasons and F = 1 - 1/T."""
    scale: int = Field(default=3, ge=1, le=120)
    """Months of rain in each SPI value. Under `paper` it must divide 12."""
    calibration: YearRange | None = None
    """Years that the gamma is fitted to. Fix them, and new months leave earlier SPI unchanged."""
    zeros: Literal["upper", "centred"] = "upper"
    """A rainless window gets probability q, the share of such windows, or about q/2."""
    events: Literal["runs", "mckee"] = "runs"
    """Every run of SPI below 0, or only those that reach -1."""

    @model_validator(mode="after")
    def _whole_blocks(self) -> Self:
        if self.method == "paper" and 12 % self.scale:
            raise ValueError(
                "'method: paper' cuts the year into blocks. Use a scale of 1, 2, 3, 4, 6 or 12."
            )
        return self


class Regions(Section):
    """How gauges are grouped."""

    count: PositiveInt | Literal["auto"] = "auto"
    """The number of regions, or `auto` to choose it from the maps."""
    table: ConfigPath | None = None
    """Your own regions (`station_id, region`). They are tested but never altered."""
    unlisted: Literal["leave_out", "join"] = "leave_out"
    """A gauge that is not in `table` is left out, or joins the region that it is most like."""
    min_size: int = Field(default=5, ge=2)
    """The fewest gauges in a region."""
    repair: bool = True
    """Try to repair heterogeneous regions and discordant gauges by moving and splitting."""
    map_size: int = Field(default=12, ge=2, le=40)
    """Neurons along each side of the self-organizing map."""
    maps: int = Field(default=8, ge=1, le=100)
    """Maps that are trained. The regions are their consensus."""
    steps: int = Field(default=7_200, ge=100, le=5_000_000)
    """Training steps of each map."""
    stability_seeds: int = Field(default=3, ge=0, le=50)
    """Further draws from those maps, to measure how stable the regions are."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.table and self.count != "auto":
            raise ValueError("Both 'count' and 'table' are given. Keep one.")
        return self


class Frequency(Section):
    """Tests, growth curves and intervals."""

    return_periods: ReturnPeriods = [5, 10, 20, 50, 100]
    """In years."""
    distribution: Distribution = "auto"
    """`auto` takes the least absolute Z up to 1.64, and Wakeby or kappa where none passes."""
    distribution_table: ConfigPath | None = None
    """A table `region, variable, distribution` that overrules `distribution` in its rows, as
    `droughtatlas freeze` writes it."""
    simulations: int = Field(default=1000, ge=100, le=1_000_000)
    """Simulated regions behind H and Z."""
    resamples: int = Field(default=250, ge=100, le=20_000)
    """Resampled records behind the design levels and the 90% intervals."""
    block_years: int = Field(default=3, ge=1, le=20)
    """Consecutive years that are resampled together. Lengthen it for scales above 12 months."""


class LowRainfall(Section):
    """How little rain a window of months brings once in each of `frequency.return_periods`."""

    months: Annotated[list[Annotated[int, Field(ge=1, le=24)]], *ASCENDING_LIST] = [1, 3, 6, 12, 24]
    """The lengths of the windows, from 1 to 24 months."""
    end_months: Annotated[list[Annotated[int, Field(ge=1, le=12)]], BeforeValidator(as_list)] = []
    """The calendar months that the windows end with; the first is the headline's. Without it, all
    twelve (fewer in a very large network), and December for the headline, tests and grid."""
    percents: Annotated[list[Annotated[float, Field(gt=0, le=100)]], *ASCENDING_LIST] = [40, 60, 80]
    """Totals, in percent of the mean, whose return periods are given."""
    min_years: int = Field(default=15, ge=LEAST_DRY_TOTAL_YEARS)
    """A gauge takes part in a window if it has the window's total in this many years."""
    neighbours: int = Field(default=6, ge=0, le=50)
    """Each gauge is pooled with this many others: those most like it in place and climate."""

    @field_validator("percents")
    @classmethod
    def _not_fractions(cls, percents: list[float]) -> list[float]:
        # Beside larger ones, as in [0.5, 10, 50], a small one is meant: a desert has such years.
        if percents and max(percents) <= 1:
            meant = ", ".join(f"{100 * share:g}" for share in percents)
            raise ValueError(f"These are percents of the mean, and not shares. Write [{meant}].")
        return percents


class Spatial(Section):
    """The study area, and return levels where there is no gauge."""

    boundary: ConfigPath | None = None
    """The study area as polygons in any CRS. Without it, the land near the gauges."""
    points: ConfigPath | None = None
    """Places to estimate return levels at, in a table like the station table."""
    crs: str | None = None
    """The coordinates of `boundary` and `points`, where they are not WGS84 and do not say."""
    max_distance_km: PositiveFloat | None = None
    """No estimate is given farther from a gauge. Without it, twice their spacing, up to 100."""
    cell_km: PositiveFloat | None = None
    """The side of a grid cell. Without it, a round size that gives some thousands of cells."""
    elevation: ConfigPath | None = None
    """A raster of heights in metres, such as a GeoTIFF, in any CRS. The mean rain between the
    gauges then follows the terrain. Gauges and points use their own height where they have one."""


class AreaLayer(Section):
    """Polygons such as counties or catchments. Each is analysed as a gauge is."""

    file: ConfigPath
    """A GeoPackage, GeoJSON or shapefile in any CRS."""
    layer: str | None = None
    """The layer, where `file` has several."""
    name: str | None = None
    """The attribute that names each polygon. Polygons of one name are one area. Without it, `name`
    or the layer's only attribute."""
    crs: str | None = None
    """The coordinates of `file`, where they are not WGS84 and it does not say."""


def require_fixed_regions(regions: Regions, frequency: Frequency) -> None:
    """A choice for each region means nothing while the regions can change."""
    if frequency.distribution_table and not regions.table:
        raise ValueError(
            "'frequency.distribution_table' needs fixed regions. Give 'regions.table' too."
        )
