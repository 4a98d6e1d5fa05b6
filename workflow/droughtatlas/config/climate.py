"""Settings of one entry under ``climate``."""

from collections.abc import Mapping
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from droughtatlas.config.base import Name, Section, Sources, YearRange, as_list
from droughtatlas.config.catchments import FromCatchment
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.reservoirs import Source
from droughtatlas.config.streamflow import Streamflow

LEAST_YEARS = 10
"""Of a model, in each period. Fewer say nothing about the spread of its years."""
PET_PERCENT_PER_C = 3.0
_Entry = TypeVar("_Entry", bound=Source)


def _one_or_twelve(values: list[float]) -> list[float]:
    if len(values) not in (1, 12):
        raise ValueError(f"There are {len(values)} values. Give one, or 12 from January.")
    return values


def _not_taken(name: str) -> str:
    if name.casefold() == "figures" or name.endswith(".csv"):
        raise ValueError("The results of the stress test use this name. Choose another.")
    return name


_BY_MONTH = (BeforeValidator(as_list), AfterValidator(_one_or_twelve))
ScenarioName = Annotated[Name, AfterValidator(_not_taken)]


class Scenario(Section):
    """Another climate: a change that you state, or the changes of climate models."""

    rain_percent: Annotated[list[Annotated[float, Field(ge=-90, le=200)]], *_BY_MONTH] = [0]
    """The change of the mean rain, as in -10. One value, or 12 from January."""
    spread_percent: float = Field(default=0, ge=-50, le=100)
    """The change of how much the years vary about their mean. With 20, a fifth more."""
    warming_c: Annotated[list[Annotated[float, Field(ge=-10, le=15)]], *_BY_MONTH] = [0]
    """The warming in degrees Celsius. One value, or 12 from January."""
    rain: Sources | None = None
    """Files of the models' rain at your place, monthly or finer, in place of the two percentages.
    They have a column for each model, or a column `model`. Do not correct them for bias."""
    rain_format: FileFormat = Field(default_factory=FileFormat)
    """How the files of rain are written."""
    temperature: Sources | None = None
    """Files of the same models' temperature, in place of `warming_c`."""
    temperature_format: FileFormat = Field(default_factory=FileFormat)
    """How the files of temperature are written."""
    baseline: YearRange | None = None
    """The models' years that stand for your record, as in [1986, 2005]."""
    future: YearRange | None = None
    """The models' years that stand for the scenario."""
    pet_percent_per_c: float = Field(default=PET_PERCENT_PER_C, ge=0, le=15)
    """How much each degree adds to the evaporation of catchments and lakes."""
    synthetic: bool = False
    """Label the scenario as made up."""

    @model_validator(mode="after")
    def _is_stated_or_modelled(self) -> Self:
        given = self.model_fields_set
        stated = given & {"rain_percent", "spread_percent"}
        if not self.rain:
            if of_models := given & {"baseline", "future", "temperature", "rain_format"}:
                raise ValueError(f"'{min(of_models)}' is for models. Give their files as 'rain'.")
            if not (stated or "warming_c" in given):
                raise ValueError("Give 'rain_percent' or 'warming_c', or models' files as 'rain'.")
        elif stated:
            raise ValueError(f"Both 'rain' and '{min(stated)}' are given. Keep one.")
        if self.temperature and "warming_c" in given:
            raise ValueError("Both 'temperature' and 'warming_c' are given. Keep one.")
        if "temperature_format" in given and not self.temperature:
            raise ValueError("'temperature_format' describes files. Give them as 'temperature'.")
        return self

    @model_validator(mode="after")
    def _has_two_periods(self) -> Self:
        if not self.rain:
            return self
        if not (self.baseline and self.future):
            raise ValueError("Models need a 'baseline' and a 'future', each as [first, last] year.")
        if self.future[0] <= self.baseline[1]:
            raise ValueError("'future' must begin after the last year of 'baseline'.")
        if min(last - first + 1 for first, last in (self.baseline, self.future)) < LEAST_YEARS:
            raise ValueError(f"Give each period at least {LEAST_YEARS} years; 30 are better.")
        return self


def fed_by_catchments(
    entries: Mapping[str, _Entry], generators: Mapping[str, Streamflow]
) -> dict[str, _Entry]:
    """The reservoirs or systems that catchments feed. One on a generator takes its record."""
    return {
        name: entry.model_copy(update={"inflow": [FromCatchment(catchment=one) for one in behind]})
        for name, entry in entries.items()
        if (behind := entry.catchments_behind(generators))
    }
