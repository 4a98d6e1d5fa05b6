"""Settings of the regional drought frequency analysis."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from droughtatlas.config.base import ConfigPath, ReturnPeriods, Section, YearRange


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
    """The number of regions, or `auto` to choose it from the map."""
    table: ConfigPath | None = None
    """Your own regions (`station_id, region`). They are tested but never altered."""
    min_size: int = Field(default=5, ge=2)
    """The fewest gauges in a region."""
    repair: bool = True
    """Try to mend heterogeneous regions and discordant gauges by moving and splitting."""
    map_size: int = Field(default=12, ge=2, le=40)
    """Neurons along each side of the self-organizing map."""
    steps: int = Field(default=72_000, ge=100, le=5_000_000)
    """Training steps of the map."""
    stability_seeds: int = Field(default=3, ge=0, le=50)
    """Further maps, trained from other seeds, to measure how stable the regions are."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.table and self.count != "auto":
            raise ValueError("Both 'count' and 'table' are given. Keep one.")
        return self


class Frequency(Section):
    """Tests, growth curves and intervals."""

    return_periods: ReturnPeriods = [5, 10, 20, 50, 100]
    """In years."""
    distribution: Literal["auto", "glo", "gev", "ln3", "pe3", "gpa", "kappa", "wakeby"] = "auto"
    """`auto` takes the least absolute Z up to 1.64, and Wakeby or kappa where none passes."""
    simulations: int = Field(default=1000, ge=100, le=1_000_000)
    """Simulated regions behind H and Z."""
    resamples: int = Field(default=500, ge=100, le=20_000)
    """Resampled records behind the 90% intervals."""
    block_years: int = Field(default=3, ge=1, le=20)
    """Consecutive years that are resampled together. Lengthen it for scales above 12 months."""


class Spatial(Section):
    """The study area, and return levels where there is no gauge."""

    boundary: ConfigPath | None = None
    """The study area as polygons in any CRS. Without it, a buffered hull around the gauges."""
    points: ConfigPath | None = None
    """Places to estimate return levels at, in a table like the station table."""
    crs: str | None = None
    """The coordinates of `boundary` and `points`, where they are not WGS84 and do not say."""
    max_distance_km: PositiveFloat | None = None
    """No estimate is given farther from a gauge. Without it, twice their spacing, up to 100."""
    cell_km: PositiveFloat | None = None
    """The side of a grid cell. Without it, a round size that gives some thousands of cells."""
