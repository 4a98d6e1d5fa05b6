"""The whole config."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from droughtatlas.config.analysis import Drought, Frequency, Regions, Spatial
from droughtatlas.config.base import ConfigPath, Name, Section
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.config.report import Report
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.runoff import Runoff
from droughtatlas.config.streamflow import Streamflow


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
    spatial: Spatial = Field(default_factory=Spatial)
    streamflow: dict[Name, Streamflow] = {}
    runoff: dict[Name, Runoff] = {}
    reservoirs: dict[Name, Reservoir] = {}
    report: Report = Field(default_factory=Report)

    @model_validator(mode="after")
    def _something_to_do(self) -> Self:
        if not (self.rainfall or self.streamflow or self.runoff or self.reservoirs):
            raise ValueError(
                "There is nothing to run. Add a rainfall, streamflow, runoff or reservoirs section."
            )
        return self

    @model_validator(mode="after")
    def _regions_are_not_a_result(self) -> Self:
        if self.regions.table and self.regions.table.is_relative_to(self.results / "tables"):
            raise ValueError(
                "'regions.table' lies among the results, where the next run would overwrite it. "
                "Copy it beside your data and name the copy."
            )
        return self

    @model_validator(mode="after")
    def _generators_exist(self) -> Self:
        for name, reservoir in self.reservoirs.items():
            source = getattr(getattr(reservoir, "inflow", None), "streamflow", None)
            if source and source not in self.streamflow:
                raise ValueError(
                    f"Reservoir '{name}' takes its inflow from '{source}', which is not under "
                    f"'streamflow'. Add it there, or use one of: {', '.join(self.streamflow)}."
                )
        return self
