"""Settings of one entry under ``runoff``."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, NaiveDatetime, field_validator, model_validator

from droughtatlas.config.base import Section, Sources, as_list
from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.file_format import FileFormat, RainUnit
from droughtatlas.units import RATE_IN_M3S
from droughtatlas.wording import quoted

Parameter = Literal[
    "k_hours",
    "runoff_coefficient",
    "retention_mm",
    "drying_hours",
    "base_share",
    "base_k_hours",
    "noise_variance",
    "noise_growth_hours",
]
PARAMETERS: tuple[Parameter, ...] = get_args(Parameter)
Hours = Annotated[float, Field(ge=1e-6, le=1e6)]


class Subbasin(Section):
    """A linear reservoir. By default it loses no rain and has no base flow."""

    id: str = Field(min_length=1)
    """Its name, and the header of its column of rain and of observed flow."""
    area_km2: float = Field(ge=0, le=1e7)
    """Its own area, without those upstream. 0 makes it a reach that only routes."""
    k_hours: Hours
    """The storage constant K: storage over outflow."""
    noise_variance: float = Field(default=0, ge=0, le=1e6)
    """σ² of the white noise on the effective rain, in mm²/h."""
    downstream: str | None = None
    """The id of the sub-basin that it drains into. Leave it out for an outlet."""
    noise_growth_hours: float = Field(default=0, ge=0, le=1e6)
    """σ² grows by this times the square of the effective rain in mm/h."""
    runoff_coefficient: float = Field(default=1, gt=0, le=1)
    """The share of rain that runs off a saturated soil."""
    retention_mm: float = Field(default=0, ge=0, le=1e5)
    """The most that a dry soil holds back: S of the curve-number method."""
    drying_hours: Hours = 240
    """The time in which the soil's wetness falls to 37%."""
    base_share: float = Field(default=0, ge=0, le=1)
    """The share of effective rain that passes through a slow store and returns as base flow."""
    base_k_hours: Hours = 100
    """The storage constant of that slow store."""
    base_flow_m3s: float = Field(default=0, ge=0, le=1e6)
    """A constant base flow that arises in this sub-basin. It is never calibrated."""
    rain_column: str | None = None
    """The header of its rain, where that is not its id. Sub-basins may share a column."""
    flow_column: str | None = None
    """The header of the flow observed at its outlet, where that is not its id."""

    @field_validator("k_hours", "base_k_hours", mode="before")
    @classmethod
    def _positive(cls, hours: Any) -> Any:
        if isinstance(hours, int | float) and hours <= 0:
            raise ValueError(f"K must be positive, not {hours}. Give the lag in hours.")
        return hours


class StormFiles(Section):
    """Where a storm's records are, and which part of them to use."""

    rain: Sources
    """Time, then mm per step by sub-basin id. Rain falls in the step that ends at its time."""
    flow: Sources | None = None
    """Time, then observed flow in m3/s by sub-basin id. The run is scored against it."""
    format: FileFormat = Field(default_factory=FileFormat)
    flow_format: FileFormat | None = None
    """How the flow files are written, if not like the rain files. A unit of flow goes here."""
    period: tuple[NaiveDatetime, NaiveDatetime] | None = None
    """The first and last time to use, such as `[2015-08-07 06:00, 2015-08-09 18:00]`."""
    rain_gaps: Literal["error", "dry"] = "error"
    """`dry` takes a step without a reading as rainless, with a warning."""
    initial_flow_m3s: dict[str, Annotated[float, Field(ge=0, le=1e6)]] = {}
    """Outflows by id at the start. Without it, those observed at the first time; else from rest."""

    @model_validator(mode="after")
    def _units_in_their_place(self) -> Self:
        if self.format.unit not in (None, *get_args(RainUnit)):
            raise ValueError("'format.unit' is the rain's. Give the flow's under 'flow_format'.")
        if self.flow_layout().unit not in (None, *RATE_IN_M3S):
            raise ValueError(f"The unit of storm flow must be one of {quoted(RATE_IN_M3S)}.")
        return self

    def flow_layout(self) -> FileFormat:
        return self.flow_format or self.format.model_copy(update={"unit": None})


class Calibration(StormFiles):
    """The storm to fit the sub-basins to. Without `rain`, it is read from the entry's own files."""

    rain: Sources | None = None  # type: ignore[assignment]
    """The rain of another storm. Then `flow` is needed too."""
    fit: Annotated[list[Parameter], BeforeValidator(as_list), Field(min_length=1)] = list(
        PARAMETERS
    )
    """The keys of the sub-basins to fit. The others keep their values."""


class Runoff(StormFiles):
    """A storm on a watershed of sub-basins."""

    subbasins: list[Subbasin] = Field(min_length=1, max_length=1000)
    calibration: Calibration | None = None
    """`true` fits the sub-basins to this storm's own `flow`. Keys under it name another storm."""
    extend_hours: float = Field(default=0, ge=0, le=10_000)
    """Dry hours to add after the rain, to follow the recession."""
    confidence: float = Field(default=0.9, ge=0.5, le=0.9999)
    """The probability that the band holds the flow at any one time."""
    paths: int = Field(default=5, ge=0, le=10_000)
    """Sample paths to draw."""
    covariance: Literal["peak", "all"] = "peak"
    """Write the covariance between sub-basins at the time of the highest flow, or at all times."""
    synthetic: bool = False
    """The storm is made up, and its results are labelled so."""

    @field_validator("subbasins")
    @classmethod
    def _drain_to_outlets(cls, subbasins: list[Subbasin]) -> list[Subbasin]:
        flow_paths(subbasins)
        if not any(basin.area_km2 for basin in subbasins):
            raise ValueError("No sub-basin has an area. Give 'area_km2' in square kilometres.")
        return subbasins

    @field_validator("calibration", mode="before")
    @classmethod
    def _switch(cls, given: Any) -> Any:
        return None if given is False else {} if given is True else given

    @model_validator(mode="after")
    def _storms_fit_the_subbasins(self) -> Self:
        other = self.calibration_storm()
        if other and not other.flow:
            raise ValueError("Calibration needs observed flow. Add 'flow' beside its 'rain'.")
        ids = [basin.id for basin in self.subbasins]
        for name in [*self.initial_flow_m3s, *(other.initial_flow_m3s if other else ())]:
            if name not in ids:
                raise ValueError(
                    f"'initial_flow_m3s' names '{name}', which is an unknown sub-basin. "
                    f"Use one of {quoted(ids)}."
                )
        return self

    def calibration_storm(self) -> Calibration | None:
        """`calibration`, with what it leaves unsaid taken from the entry where that applies."""
        if self.calibration is None:
            return None
        inherited = {"format", "flow_format", "rain_gaps"}
        if not self.calibration.rain:
            inherited |= {"rain", "flow"}
            if not self.calibration.period:
                inherited |= {"period", "initial_flow_m3s"}
        unsaid = (inherited & self.model_fields_set) - self.calibration.model_fields_set
        return self.calibration.model_copy(update={key: getattr(self, key) for key in unsaid})
