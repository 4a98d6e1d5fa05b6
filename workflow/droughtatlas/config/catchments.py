"""Settings of one entry under ``catchments``."""

from typing import Annotated, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from droughtatlas.config.base import Section, Sources
from droughtatlas.config.file_format import FileFormat
from droughtatlas.units import FlowUnit


def _twelve(values: list[float]) -> list[float]:
    if len(values) != 12:
        raise ValueError(f"There are {len(values)} values. Give 12, in mm a month from January.")
    return values


TwelveMonths = Annotated[list[Annotated[float, Field(ge=0)]], AfterValidator(_twelve)]
AreaKm2 = Annotated[float, Field(gt=0, le=1e7)]


class FromCatchment(Section):
    """A catchment's flow: observed where there is a reading, and otherwise modelled from rain."""

    catchment: str
    """The name of an entry under `catchments`."""


class AreaRain(Section):
    """The rain over one polygon, from the gauges under `rainfall`."""

    areas: str
    """The name of a layer under `areas`."""
    name: str
    """The polygon's name in that layer."""


class Catchment(Section):
    """A river whose monthly flow is modelled from the rain on its catchment."""

    rain: Sources | AreaRain
    """The catchment's mean rain: files, monthly or finer, or `{areas: LAYER, name: POLYGON}`."""
    rain_format: FileFormat = Field(default_factory=FileFormat)
    """How the files of rain are written."""
    flow: Sources
    """Files of the observed flow, monthly or finer. At least 48 months must also have rain."""
    format: FileFormat = Field(default_factory=FileFormat)
    """How the files of flow are written."""
    site: str | None = None
    """The site to use, where the files of flow have several."""
    unit: FlowUnit | None = None
    """The unit of the observed flow. Without it, what the file states, or m3/s."""
    area_km2: AreaKm2 | None = None
    """The area that drains to the site. Without it, the polygon's."""
    pet: TwelveMonths | Sources | None = None
    """Potential evaporation: 12 values in mm a month from January, or files like those of rain.
    Without it, that of the polygon from `temperature`."""
    pet_format: FileFormat = Field(default_factory=FileFormat)
    """How the files of potential evaporation are written."""
    synthetic: bool = False
    """Label the results as made from invented data. Those from synthetic gauges always are."""

    @property
    def has_area_rain(self) -> bool:
        """Whether the rain comes from the gauges under `rainfall`, and not from files."""
        return isinstance(self.rain, AreaRain)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set
        if self.has_area_rain:
            if "rain_format" in given:
                raise ValueError(
                    "'rain_format' describes files, but the rain is an area's. Remove it."
                )
        elif self.area_km2 is None:
            raise ValueError("The key 'area_km2' is missing. Only a polygon can stand in for it.")
        elif self.pet is None:
            raise ValueError("The key 'pet' is missing. Only a polygon has it from 'temperature'.")
        if "pet_format" in given and (not self.pet or isinstance(self.pet[0], float)):
            raise ValueError("'pet_format' describes files, but 'pet' names none. Remove it.")
        if self.format.unit not in (None, *get_args(FlowUnit)):
            raise ValueError(
                f"'{self.format.unit}' is a unit of rain. Give a unit of flow, such as mm/day."
            )
        return self
