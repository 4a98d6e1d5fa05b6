"""Settings of one entry under ``runoff``."""

from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from pydantic import (
    BeforeValidator,
    Field,
    NaiveDatetime,
    ValidationInfo,
    field_validator,
    model_validator,
)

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
    "lag_hours",
    "exponent",
]
POWER_PARAMETERS: tuple[Parameter, ...] = ("lag_hours", "exponent")
"""What a calibration also fits by default under ``store: power``."""
PARAMETERS: tuple[Parameter, ...] = tuple(
    key for key in get_args(Parameter) if key not in POWER_PARAMETERS
)
"""What a calibration fits by default."""
Hours = Annotated[float, Field(ge=1e-6, le=1e6)]


class Subbasin(Section):
    """A store. By default it is linear, loses no rain, and has no lag and no base flow."""

    id: str = Field(min_length=1)
    """Its name, and the header of its column of rain and of observed flow."""
    area_km2: float = Field(ge=0, le=1e7)
    """Its own area, without those upstream. 0 makes it a reach that only routes."""
    k_hours: Hours
    """The storage constant K: storage over outflow. In a power store, that at 1 mm/h of outflow."""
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
    lag_hours: float = Field(default=0, ge=0, le=10_000)
    """A pure delay of all that passes through it, the water from upstream included."""
    exponent: float = Field(default=1, ge=1, le=10)
    """Outflow grows as this power of storage. Above 1, it needs `store: power`."""

    @field_validator("k_hours", "base_k_hours", mode="before")
    @classmethod
    def _positive(cls, hours: Any) -> Any:
        if isinstance(hours, int | float) and hours <= 0:
            raise ValueError(f"K must be positive, not {hours}. Give it in hours.")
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
        return self.flow_format or self.format.model_copy(update={"unit": None, "scale": None})


class CalibrationStorm(StormFiles):
    """A storm to fit to. Without `rain`, it is read from the files that are named above it."""

    rain: Sources | None = None  # type: ignore[assignment]
    """The rain of another storm. Then `flow` is needed too."""


class Calibration(CalibrationStorm):
    """What to fit the sub-basins to. Without `rain`, it is read from the entry's own files."""

    fit: Annotated[list[Parameter], BeforeValidator(as_list), Field(min_length=1)] = list(
        PARAMETERS
    )
    """The keys of the sub-basins to fit. Under `store: power` the default adds `lag_hours` and
    `exponent`. The others keep their values."""
    storms: Annotated[list[CalibrationStorm], Field(min_length=1, max_length=100)] | None = None
    """Several storms to fit at once. Each counts the same, whatever its size."""
    parameter_sets: int = Field(default=50, ge=0, le=1000)
    """Refits that give the band the doubt about the parameters. With 0 it has only the noise."""

    @model_validator(mode="after")
    def _times_belong_to_one_storm(self) -> Self:
        if self.storms and (self.period or self.initial_flow_m3s):
            raise ValueError("Give 'period' and 'initial_flow_m3s' under each of the 'storms'.")
        return self


class Runoff(StormFiles):
    """A storm on a watershed of sub-basins."""

    subbasins: list[Subbasin] = Field(min_length=1, max_length=1000)
    store: Literal["linear", "power"] = "linear"
    """`power` lets a sub-basin drain faster as it fills, by its `exponent`. Use it for floods."""
    calibration: Calibration | None = None
    """`true` fits the sub-basins to this storm's own `flow`. Keys under it name another storm,
    and a list names several."""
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
        if isinstance(given, bool):
            return {} if given else None
        return {"storms": given} if isinstance(given, list) else given

    @field_validator("calibration")
    @classmethod
    def _fit_the_whole_store(
        cls, calibration: Calibration | None, info: ValidationInfo
    ) -> Calibration | None:
        is_power = info.data.get("store") == "power"
        if calibration and is_power and "fit" not in calibration.model_fields_set:
            return calibration.model_copy(update={"fit": [*PARAMETERS, *POWER_PARAMETERS]})
        return calibration

    @model_validator(mode="after")
    def _storms_fit_the_subbasins(self) -> Self:
        others = self.calibration_storms()
        if not all(storm.flow for storm in others):
            raise ValueError("Calibration needs observed flow. Add 'flow' beside its 'rain'.")
        ids = [basin.id for basin in self.subbasins]
        storms: list[StormFiles] = [self, *others]
        named = [name for storm in storms for name in storm.initial_flow_m3s]
        if unknown := [name for name in named if name not in ids]:
            raise ValueError(
                f"'initial_flow_m3s' names '{unknown[0]}', which is an unknown sub-basin. "
                f"Use one of {quoted(ids)}."
            )
        return self

    @model_validator(mode="after")
    def _exponents_fit_the_store(self) -> Self:
        is_fitted = "exponent" in self.fitted_keys()
        if self.store == "linear":
            if is_fitted or any(basin.exponent != 1 for basin in self.subbasins):
                raise ValueError("A linear store has no 'exponent'. Add 'store: power'.")
        elif not is_fitted and not any("exponent" in b.model_fields_set for b in self.subbasins):
            raise ValueError(
                "'store: power' needs an exponent. Give the sub-basins an 'exponent', or let "
                "'calibration' fit it."
            )
        return self

    def fitted_keys(self) -> list[Parameter]:
        """The keys of the sub-basins that the calibration changes."""
        return self.calibration.fit if self.calibration else []

    def storm_files(self) -> StormFiles:
        """The keys that say where the entry's own storm is."""
        given = self.model_fields_set & StormFiles.model_fields.keys()
        return StormFiles.model_construct(**{key: getattr(self, key) for key in given})

    def calibration_storm(self) -> Calibration | None:
        """`calibration`, with what it leaves unsaid taken from the entry where that applies."""
        return _completed(self.calibration, self) if self.calibration else None

    def calibration_storms(self) -> list[CalibrationStorm]:
        """Each storm to calibrate on, with all that is needed to read it."""
        calibration = self.calibration_storm()
        if calibration is None:
            return []
        return [_completed(own, calibration) for own in calibration.storms or [CalibrationStorm()]]


_Storm = TypeVar("_Storm", bound=CalibrationStorm)


def _completed(storm: _Storm, parent: StormFiles) -> _Storm:
    """Other files take only the format from `parent`, and another period takes the files too."""
    inherited = {"format", "flow_format", "rain_gaps"}
    if not storm.rain:
        inherited |= {"rain", "flow"}
        if not storm.period:
            inherited |= {"period", "initial_flow_m3s"}
    unsaid = (inherited & parent.model_fields_set) - storm.model_fields_set
    return storm.model_copy(update={key: getattr(parent, key) for key in unsaid})
