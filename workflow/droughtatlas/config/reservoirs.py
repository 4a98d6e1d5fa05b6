"""Settings of one entry under ``reservoirs``."""

import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from droughtatlas.config.base import ConfigPath, Name, Section, Sources, as_list
from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.units import FlowUnit

VolumeUnit = Literal["cms-day", "m3", "1e4m3", "1e6m3", "acre-ft"]
Amount = Annotated[float, Field(ge=0, le=1e15)]
Volumes = Annotated[
    list[Annotated[float, Field(gt=0, le=1e15)]],
    BeforeValidator(as_list),
    Field(max_length=50),
    AfterValidator(lambda volumes: sorted(set(volumes))),
]


def _by_period(values: list[float]) -> list[float]:
    if len(values) not in (1, 12, 36):
        raise ValueError(
            f"There are {len(values)} values. Give 12 (months) or 36 (ten-day periods) from "
            "January, or one for the whole year."
        )
    return values


def _not_all_zero(values: list[float]) -> list[float]:
    if not any(values):
        raise ValueError("All values are 0. Leave the key out, or give a value above 0.")
    return values


def _one_flood_storage(value: Any) -> Any:
    if isinstance(value, list | tuple):
        raise ValueError("Give one volume here. 'existing.flood_storage' may vary by season.")
    return value


ByPeriod = Annotated[list[Amount], BeforeValidator(as_list), AfterValidator(_by_period)]
Seasonal = Annotated[ByPeriod, AfterValidator(_not_all_zero)]
ALL_DEMANDS = "all"
"""The name of the demands' total in the results."""


class Generated(Section):
    """Inflow from a generator's ensemble."""

    streamflow: str
    """The name of an entry under `streamflow`."""


class TwoYields(Section):
    """A firm yield, and a secondary one that may fail in dry years."""

    firm: Amount
    """The annual volume that must never fail."""
    secondary: float = Field(gt=0, le=1e15)
    """The annual volume supplied on top of the firm yield."""
    failures: int = Field(default=1, ge=0, le=10_000)
    """Years without the secondary yield. They are chosen so that the storage is least."""
    failure_years: Annotated[list[int], BeforeValidator(as_list)] = []
    """Those years by name, in place of `failures`. A water year is named by its start."""
    requested: Amount | None = None
    """The annual volume asked for above the upper rule curve. Without it, the two yields."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.failure_years and "failures" in self.model_fields_set:
            raise ValueError("Both 'failures' and 'failure_years' are given. Keep one.")
        if self.requested is not None and self.requested < self.firm + self.secondary:
            raise ValueError("'requested' is less than the two yields. Raise it or leave it out.")
        return self


class Evaporation(Section):
    """Loss from a lake whose area grows in a straight line with its active storage."""

    depth_mm: Seasonal
    """The depth lost in a year, or in each of 12 months or 36 ten-day periods from January."""
    empty_area_km2: Amount = 0
    """The lake's area at dead storage."""
    full_area_km2: Amount
    """Its area at `full_storage`."""
    full_storage: float = Field(gt=0, le=1e15)
    """The active storage at which the lake has `full_area_km2`."""

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.full_area_km2 < self.empty_area_km2:
            raise ValueError("The full lake is smaller than the empty one. Swap the two areas.")
        return self


class Demand(Section):
    """One use of an existing reservoir's water."""

    name: Name
    """Its name in the results."""
    volume: float = Field(gt=0, le=1e15)
    """The volume asked for in a year."""
    supply: Annotated[list[Annotated[float, Field(ge=0, le=1)]], BeforeValidator(as_list)] = []
    """The share that is served in each zone, from the top down. There is one zone more than
    there are rule curves. Without it, this demand is never rationed."""
    pattern: Seasonal | None = None
    """Its shares in 12 months or 36 ten-day periods from January, on any scale. Without it, the
    reservoir's `demand`."""

    @model_validator(mode="after")
    def _less_in_lower_zones(self) -> Self:
        if any(upper < lower for upper, lower in pairwise(self.supply)):
            raise ValueError("'supply' is larger in a lower zone. List the top zone first.")
        return self


class StorageNow(Section):
    """Where the outlook for the next 12 months starts."""

    date: datetime.date
    """The day, as in 2021-01-01."""
    storage: Amount
    """The storage at the start of that day, dead storage included."""
    recent_inflow: Amount | None = None
    """The volume that flowed in during the month before. Without it, what the record shows."""

    @model_validator(mode="after")
    def _in_the_calendar(self) -> Self:
        if not 1800 <= self.date.year <= 2200:
            raise ValueError(
                f"The year {self.date.year} is too far off. Write it as in 2021-01-01."
            )
        return self


class Existing(Section):
    """A reservoir that is already built, and the rules that it is run by."""

    capacity: float = Field(gt=0, le=1e15)
    """The total capacity, dead and flood storage included."""
    demands: Annotated[list[Demand], BeforeValidator(as_list), Field(min_length=1, max_length=20)]
    """What it supplies. When water runs out, they are served in this order."""
    rule_curves: ConfigPath | dict[str, ByPeriod] | None = None
    """A file with a row for each month or ten-day period and a column for each curve, the highest
    first. Or the curves by name, each with 1, 12 or 36 values from January. The values are
    storages, dead storage included."""
    flood_storage: ByPeriod | None = None
    """The volume kept empty for floods, all year or in 12 months or 36 ten-day periods from
    January. Without it, the reservoir's `flood_storage`."""
    storage_now: StorageNow | None = None
    """Today's storage. Without it there is no outlook."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = [ALL_DEMANDS, *(demand.name for demand in self.demands)]
        if len(set(names)) < len(names):
            raise ValueError(f"Give each demand a name of its own, other than '{ALL_DEMANDS}'.")
        if self.storage_now and self.storage_now.storage > self.capacity:
            raise ValueError("Today's storage is above 'capacity'. Give both in the same unit.")
        return self


class Source(Section):
    """Where the inflow comes from."""

    inflow: Sources | Generated
    """Files of annual, monthly, ten-day or daily inflow, or `{streamflow: NAME}`."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How the file is written, where that is not detected."""


class InflowSettings(Section):
    """How flows become volumes by water year."""

    site: str | None = None
    """The site to use, where the file or the ensemble has several."""
    units: FlowUnit | None = None
    """The unit of the file, unless its header states it."""
    fill_days: int = Field(default=0, ge=0, le=31)
    """Gaps of up to this many days in a daily file get the lower of the flows on either side."""
    year_start: int = Field(default=1, ge=1, le=12)
    """The month that opens the water year."""
    step: Literal["dekad", "month", "year"] | None = None
    """Work in ten-day periods, months or years, though the inflow is finer."""
    volume_unit: VolumeUnit | None = None
    """The unit of yields and storages. Without it, the inflow's if that is a volume, else 1e6m3."""


class Supply(InflowSettings, Source):
    """The inflow, and how to take it."""

    @property
    def generator(self) -> str | None:
        return self.inflow.streamflow if isinstance(self.inflow, Generated) else None

    @model_validator(mode="after")
    def _file_keys_need_a_file(self) -> Self:
        for key in ("units", "format", "fill_days"):
            if self.generator and key in self.model_fields_set:
                raise ValueError(
                    f"'{key}' describes a file, but this inflow is generated. Leave it out; "
                    "'volume_unit' sets the unit of yields and storages."
                )
        return self


class Sizing(Section):
    """What is asked of the reservoir."""

    yields: Volumes = []
    """Firm annual volumes to find the storage for. Without them, 30 to 90% of the mean inflow."""
    two_yields: Annotated[list[TwoYields], BeforeValidator(as_list), Field(max_length=20)] = []
    """Pairs of a firm and a secondary yield to find the storage and the rule curves for."""
    capacities: Volumes = []
    """Total capacities, dead and flood storage included, to find the firm yield for."""
    demand: Seasonal = [1]
    """Shares of the yield in 12 months or 36 ten-day periods from January, on any scale.
    One value means the same on every day."""
    inflow_shares: Literal["loucks", "shih"] = "loucks"
    """The yield model's season: the driest year's inflow, or the outflow of the worst shortage."""
    evaporation: Evaporation | None = None
    dead_storage: Amount = 0
    """The volume below the lowest outlet."""
    flood_storage: Annotated[Amount, BeforeValidator(_one_flood_storage)] = 0
    """The volume kept empty for floods."""
    synthetic: bool = False
    """Label the results as made from invented flows. Those of an ensemble always are."""
    shortage_index: float = Field(default=1.0, gt=0, le=50)
    """The shortage index at which the yield of a capacity is stated."""
    existing: Existing | None = None
    """A reservoir that is already built, to be run by its own rules."""

    @model_validator(mode="after")
    def _room_for_water(self) -> Self:
        if self.capacities and self.capacities[0] <= self.dead_storage + self.flood_storage:
            raise ValueError(
                f"Dead and flood storage fill all of the capacity {self.capacities[0]:g}. "
                "Give total capacities, which include both."
            )
        return self

    @model_validator(mode="after")
    def _room_in_the_existing_reservoir(self) -> Self:
        if not (existing := self.existing):
            return self
        flood = max(existing.flood_storage or [self.flood_storage])
        if existing.capacity <= self.dead_storage + flood:
            raise ValueError(
                "Dead and flood storage fill all of 'existing.capacity'. "
                "Give the total capacity, which includes both."
            )
        if existing.storage_now and existing.storage_now.storage < self.dead_storage:
            raise ValueError("Today's storage is below 'dead_storage'. Give it with that included.")
        return self


class ReservoirSettings(Sizing, InflowSettings):
    """All that the analysis of a reservoir takes, besides the flows themselves."""

    def refuse_failure_years(self) -> None:
        """Raise if failure years are named, which has no meaning for generated futures."""
        if any(pair.failure_years for pair in self.two_yields):
            raise InputError(
                "Generated futures have their droughts in different years.",
                "Use 'failures' in place of 'failure_years'.",
            )


class Reservoir(ReservoirSettings, Supply):
    """A dam site: its inflow, and the yields or capacities to study."""

    @model_validator(mode="after")
    def _named_years_need_a_record(self) -> Self:
        if self.generator:
            self.refuse_failure_years()
        return self
