"""The whole config."""

from pathlib import Path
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
from droughtatlas.config.base import ConfigPath, Name, Section, found_in, paths_in
from droughtatlas.config.catchments import AreaRain, Catchment, FromCatchment
from droughtatlas.config.climate import Scenario, ScenarioName
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.config.report import Report
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.runoff import Runoff
from droughtatlas.config.streamflow import Streamflow
from droughtatlas.config.systems import System
from droughtatlas.config.temperature import Temperature

WRITTEN = (
    *("tables", "figures", "gis", "catchments", "streamflow", "runoff", "reservoirs", "systems"),
    *("climate", "work", "logs", "atlas.html", "bulletin.html", "report.html", "run.json"),
)
"""What a run replaces in the results folder."""


class Config(Section):
    """A section that is left out does not run."""

    seed: int = Field(default=1, ge=0)
    """Every random number follows from it."""
    results: ConfigPath = Field(default=Path("results"), validate_default=True)
    """The folder that runs write to."""
    shards: int = Field(default=1, ge=1, le=1000)
    """Jobs that each heavy stage is split into. Results are the same for any number."""
    rainfall: Rainfall | None = None
    drought: Drought = Field(default_factory=Drought)
    regions: Regions = Field(default_factory=Regions)
    frequency: Frequency = Field(default_factory=Frequency)
    low_rainfall: LowRainfall = Field(default_factory=LowRainfall)
    spatial: Spatial = Field(default_factory=Spatial)
    areas: dict[Name, AreaLayer] = {}
    temperature: Temperature | None = None
    catchments: dict[Name, Catchment] = {}
    streamflow: dict[Name, Streamflow] = {}
    runoff: dict[Name, Runoff] = {}
    reservoirs: dict[Name, Reservoir] = {}
    systems: dict[Name, System] = {}
    climate: dict[ScenarioName, Scenario] = {}
    report: Report = Field(default_factory=Report)

    def inputs(self) -> list[object]:
        """The settings whose paths are the user's own files."""
        return [setting for name, setting in self if name != "results"]

    @model_validator(mode="after")
    def _something_to_do(self) -> Self:
        water = [self.catchments, self.streamflow, self.runoff, self.reservoirs, self.systems]
        if not (self.rainfall or any(water)):
            raise ValueError(
                "There is nothing to run. Add a rainfall, catchments, streamflow, runoff, "
                "reservoirs or systems section."
            )
        return self

    @model_validator(mode="after")
    def _areas_have_rain(self) -> Self:
        if self.areas and not self.rainfall:
            raise ValueError("'areas' take their rain from gauges. Add a rainfall section.")
        if self.temperature and not self.rainfall:
            raise ValueError("'temperature' belongs to rain gauges. Add a rainfall section.")
        return self

    @model_validator(mode="after")
    def _scenarios_have_a_record(self) -> Self:
        if self.climate and not (self.rainfall or self.catchments):
            raise ValueError(
                "'climate' changes the rain of gauges or catchments. Add a rainfall or catchments "
                "section."
            )
        return self

    @model_validator(mode="after")
    def _inputs_are_not_results(self) -> Self:
        for path in paths_in(self.inputs()):
            if any(path.is_relative_to(self.results / name) for name in WRITTEN):
                raise ValueError(
                    f"{path} lies among the results, where a run would overwrite it. "
                    "Copy it beside your other data and name the copy, or change 'results'."
                )
            if self.results.is_relative_to(path):
                raise ValueError(
                    f"The input folder {path} holds the results, which would be read as data. "
                    "Keep the data in a folder of their own, or change 'results'."
                )
        return self

    @model_validator(mode="after")
    def _regions_have_fixed_names(self) -> Self:
        require_fixed_regions(self.regions, self.frequency)
        return self

    @model_validator(mode="after")
    def _catchments_exist(self) -> Self:
        for source in found_in(self, FromCatchment):
            if source.catchment not in self.catchments:
                raise ValueError(
                    f"A flow is taken from the catchment '{source.catchment}', which is not under "
                    "'catchments'. Add it there, or correct the name."
                )
        for area in found_in(self, AreaRain):
            if area.areas not in self.areas:
                raise ValueError(
                    f"A catchment takes its rain from the layer '{area.areas}', which is not under "
                    "'areas'. Add it there, or correct the name."
                )
        return self

    @model_validator(mode="after")
    def _generators_exist(self) -> Self:
        entries: list[tuple[str, Reservoir | System]]
        entries = [*self.reservoirs.items(), *self.systems.items()]
        for name, entry in entries:
            if (source := entry.generator) and source not in self.streamflow:
                kind = type(entry).__name__
                raise ValueError(
                    f"{kind} '{name}' takes its inflow from '{source}', which is not under "
                    f"'streamflow'. Add it there, or use one of: {', '.join(self.streamflow)}."
                )
        return self
