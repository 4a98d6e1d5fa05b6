"""Settings of one entry under ``reservoirs``."""

import datetime
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from droughtatlas.config.base import ConfigPath, Name, Section, Sources, as_list
from droughtatlas.config.catchments import FromCatchment
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.lakes import Lake
from droughtatlas.config.streamflow import Streamflow
from droughtatlas.config.volumes import (
    BY_PERIOD,
    Annual,
    Capacity,
    Curve,
    Filling,
    Monthly,
    Seasonal,
    SomeAnnual,
    Volume,
    has_units,
)
from droughtatlas.errors import InputError
from droughtatlas.units import FlowUnit

VolumeUnit = Literal["cms-day", "m3", "1e4m3", "1e6m3", "acre-ft"]


def _ascending(volumes: list[float]) -> list[float]:
    return volumes if has_units(volumes) else sorted(set(volumes))


def _one_flood_storage(value: Any) -> Any:
    if isinstance(value, list | tuple):
        raise ValueError("Give one volume here. 'existing.flood_storage' may vary by season.")
    return value


_SEVERAL = (BeforeValidator(as_list), Field(max_length=50), AfterValidator(_ascending))
Volumes = Annotated[list[SomeAnnual], *_SEVERAL]
ALL_DEMANDS = "all"
"""The name of the demands' total in the results."""


class Generated(Section):
    """Inflow from a generator's ensemble."""

    streamflow: str
    """The name of an entry under `streamflow`."""


class TwoYields(Section):
    """A firm yield, and a secondary one that may fail in dry years."""

    firm: Annual
    """The annual volume that must never fail."""
    secondary: SomeAnnual
    """The annual volume supplied on top of the firm yield."""
    failures: int = Field(default=1, ge=0, le=10_000)
    """Years without the secondary yield. They are chosen so that the storage is least."""
    failure_years: Annotated[list[int], BeforeValidator(as_list)] = []
    """Those years by name, in place of `failures`. A water year is named by its start."""
    requested: Annual | None = None
    """The annual volume asked for above the upper rule curve. Without it, the two yields."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.failure_years and "failures" in self.model_fields_set:
            raise ValueError("Both 'failures' and 'failure_years' are given. Keep one.")
        least = 0 if has_units(self) else self.firm + self.secondary
        if self.requested is not None and self.requested < least:
            raise ValueError("'requested' is less than the two yields. Raise it or leave it out.")
        return self


class Demand(Section):
    """One use of an existing reservoir's water."""

    name: Name
    """Its name in the results."""
    volume: SomeAnnual
    """The volume asked for in a year, or a rate such as `27.6 m3/s`."""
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


def require_own_names(demands: Sequence[Demand]) -> None:
    """Raise `ValueError` if the results could not tell the demands apart."""
    names = [ALL_DEMANDS, *(demand.name for demand in demands)]
    if len(set(names)) < len(names):
        raise ValueError(f"Give each demand a name of its own, other than '{ALL_DEMANDS}'.")


class Today(Section):
    """The day on which an outlook starts."""

    date: datetime.date
    """The day, as in 2021-01-01."""
    recent_inflow: Monthly | None = None
    """The volume that flowed in during the month before. Without it, what the record shows."""

    @model_validator(mode="after")
    def _in_the_calendar(self) -> Self:
        if not 1800 <= self.date.year <= 2200:
            raise ValueError(
                f"The year {self.date.year} is too far off. Write it as in 2021-01-01."
            )
        return self


class StorageNow(Today):
    """Where the outlook for the next 12 months starts."""

    storage: Filling
    """The storage at the start of that day, dead storage included. Or `230 m`, or `60%`."""


class Existing(Section):
    """A reservoir that is already built, and the rules that it is run by."""

    capacity: Capacity
    """The total capacity, dead and flood storage included."""
    demands: Annotated[list[Demand], BeforeValidator(as_list), Field(min_length=1, max_length=20)]
    """What it supplies. When water runs out, they are served in this order."""
    rule_curves: ConfigPath | dict[str, Curve] | None = None
    """A file with a row for each month, ten-day period or day and a column for each curve, the
    highest first. Or the curves by name, each with 1, 12 or 36 values from January. The values are
    storages with the dead storage included, unless they carry a unit such as `m` or `%`."""
    flood_storage: Annotated[list[Volume], *BY_PERIOD] | None = None
    """The volume kept empty for floods, all year or in 12 months or 36 ten-day periods from
    January. Without it, the reservoir's `flood_storage`."""
    storage_now: StorageNow | None = None
    """Today's storage. Without it there is no outlook."""
    sediment: Annual = 0
    """The capacity that sediment takes in a year. With it, the yield is given for 50 years on."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_own_names(self.demands)
        if self.storage_now and not has_units(self) and self.storage_now.storage > self.capacity:
            raise ValueError("Today's storage is above 'capacity'. Give both in the same unit.")
        return self


class Source(Section):
    """Where the inflow comes from."""

    inflow: (
        Sources | Generated | FromCatchment | Annotated[list[FromCatchment], Field(min_length=1)]
    )
    """Files of annual, monthly, ten-day or daily inflow, `{streamflow: NAME}`, or
    `{catchment: NAME}`. In a list of catchments, each is a site."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How the file is written, where that is not detected."""

    @property
    def generator(self) -> str | None:
        """The generator that gives the inflow, if one does."""
        return self.inflow.streamflow if isinstance(self.inflow, Generated) else None

    @property
    def catchments(self) -> list[str]:
        """The catchments that give the inflow, if any do."""
        return [part.catchment for part in as_list(self.inflow) if isinstance(part, FromCatchment)]

    def catchments_behind(self, generators: Mapping[str, Streamflow]) -> list[str]:
        """`catchments`, or the one whose record its generator is fitted to."""
        behind = generators[self.generator].catchment if self.generator else None
        return [behind] if behind else self.catchments

    @model_validator(mode="after")
    def _file_keys_need_a_file(self) -> Self:
        given = self.model_fields_set
        if self.format.model_fields_set <= {"decimal", "encoding"}:
            given = given - {"format"}  # these two also serve the files of curves and levels
        for key in ("units", "format", "fill_days"):
            if (self.generator or self.catchments) and key in given:
                origin = "is generated" if self.generator else "comes from a catchment"
                raise ValueError(
                    f"'{key}' describes a file, but this inflow {origin}. Leave it out; "
                    "'volume_unit' sets the unit of yields and storages."
                )
        return self


class WaterYears(Section):
    """How flows become volumes by water year."""

    units: FlowUnit | None = None
    """The unit of the file, unless its header states it."""
    fill_days: int = Field(default=0, ge=0, le=31)
    """Gaps of up to this many days in a daily file get the lower of the flows on either side."""
    year_start: int = Field(default=1, ge=1, le=12)
    """The month that opens the water year."""
    step: Literal["dekad", "month", "year"] | None = None
    """Work in ten-day periods, months or years, though the inflow is finer."""
    volume_unit: VolumeUnit | None = None
    """The unit of the results, and of each volume that does not carry its own, as `20000 1e4m3`
    does. Without it, the inflow's if that is a volume, else 1e6m3."""


class InflowSettings(WaterYears):
    """How the flows of one site become volumes by water year."""

    site: str | None = None
    """The site to use, where the file or the ensemble has several."""

    @property
    def sites(self) -> list[str]:
        """`site` as a list, which is empty if it is not given."""
        return [self.site] if self.site else []


class Supply(InflowSettings, Source):
    """The inflow, and how to take it."""


class Sizing(Lake):
    """What is asked of the reservoir."""

    yields: Volumes = []
    """Firm annual volumes to find the storage for. Without them, 30 to 90% of the mean inflow."""
    two_yields: Annotated[list[TwoYields], BeforeValidator(as_list), Field(max_length=20)] = []
    """Pairs of a firm and a secondary yield to find the storage and the rule curves for."""
    capacities: Annotated[list[Capacity], *_SEVERAL] = []
    """Total capacities, dead and flood storage included, to find the firm yield for."""
    demand: Seasonal = [1]
    """Shares of the yield in 12 months or 36 ten-day periods from January, on any scale.
    One value means the same on every day."""
    inflow_shares: Literal["loucks", "shih"] = "loucks"
    """The yield model's season: the driest year's inflow, or the outflow of the worst shortage."""
    flood_storage: Annotated[Volume, BeforeValidator(_one_flood_storage)] = 0
    """The volume kept empty for floods."""
    synthetic: bool = False
    """Label the results as made from invented flows. Those of an ensemble always are."""
    shortage_index: float = Field(default=1.0, gt=0, le=50)
    """The shortage index at which the yield of a capacity is stated."""
    existing: Existing | None = None
    """A reservoir that is already built, to be run by its own rules."""

    @property
    def built_capacity(self) -> float | None:
        return self.existing.capacity if self.existing else None

    @model_validator(mode="after")
    def _room_for_water(self) -> Self:
        if has_units(self):
            return self
        if self.capacities and self.capacities[0] <= self.dead_storage + self.flood_storage:
            raise ValueError(
                f"Dead and flood storage fill all of the capacity {self.capacities[0]:g}. "
                "Give total capacities, which include both."
            )
        return self

    @model_validator(mode="after")
    def _room_in_the_existing_reservoir(self) -> Self:
        if not (existing := self.existing) or has_units(self):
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

    kind: ClassVar[str] = "reservoir"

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
