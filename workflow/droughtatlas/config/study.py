"""The sections that `analyse` takes: those of the config that bear on the rainfall study."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from pydantic import Field, model_validator

from droughtatlas.config.analysis import (
    AreaLayer,
    Drought,
    Frequency,
    LowRainfall,
    Regions,
    Spatial,
    require_fixed_regions,
)
from droughtatlas.config.base import Name, Section
from droughtatlas.config.model import Config
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.config.report import Report

_ABOUT_FILES = {"stations", "records", "download", "station_columns", "crs"}
_ABOUT_FRAMES = {"max_missing_days", "encoding"}


class RainfallInMemory(Rainfall):
    """The section `rainfall` for stations and rain that have been read already."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        unused = self.model_fields_set & _ABOUT_FILES | self.format.model_fields_set - _ABOUT_FRAMES
        if unused:
            raise ValueError(
                f"'{min(unused)}' says how to read a file. Give it to read_stations or "
                "read_rainfall instead."
            )
        return self


class Study(Section):
    """The settings of a rainfall study."""

    seed: int = Field(default=1, ge=0)
    rainfall: RainfallInMemory = Field(default_factory=RainfallInMemory)
    drought: Drought = Field(default_factory=Drought)
    regions: Regions = Field(default_factory=Regions)
    frequency: Frequency = Field(default_factory=Frequency)
    low_rainfall: LowRainfall = Field(default_factory=LowRainfall)
    spatial: Spatial = Field(default_factory=Spatial)
    areas: dict[Name, AreaLayer] = {}
    report: Report = Field(default_factory=Report)

    @model_validator(mode="after")
    def _regions_have_fixed_names(self) -> Self:
        require_fixed_regions(self.regions, self.frequency)
        return self


@dataclass(frozen=True)
class AreaSettings:
    """The settings under which the gauges are analysed. Areas and heat follow them too."""

    drought: Drought
    frequency: Frequency
    low_rainfall: LowRainfall
    min_years: float
    stale_after_months: int
    seed: int
    month: str | None = None
    """Of the present state, as YYYY-MM. Without it, the latest that most gauges have reported."""

    @classmethod
    def of(cls, study: Study | Config) -> Self:
        assert study.rainfall
        sections, report = (study.drought, study.frequency, study.low_rainfall), study.report
        min_years = study.rainfall.min_years
        return cls(*sections, min_years, report.stale_after_months, study.seed, report.month)

    def as_of(self, month_of_gauges: Callable[[str | None], str | None]) -> Self:
        """In the bulletin's month, which `Screened.month` gives."""
        return replace(self, month=month_of_gauges(self.month) or self.month)
