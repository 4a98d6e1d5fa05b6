"""Volumes that may carry their unit, as in ``27.6 m3/s``, and a lake's table of levels.

A reservoir's own unit is only known once its inflow is read. Until then such a volume stays a
`Measure`, and `Scale` then turns it into a plain number.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidationError,
    WrapValidator,
    model_validator,
)

from droughtatlas.config.base import Section, as_list, found_in
from droughtatlas.errors import InputError, located_at
from droughtatlas.units import LEVEL_IN_M, RATE_IN_M3S, SECONDS_PER_DAY, VOLUME_IN_M3

Settings = TypeVar("Settings", bound=BaseModel)
YEAR_DAYS = 365
"""A demand is the same in every year, so a rate counts for the days of a common year."""
_M3_A_DAY = {unit: size * SECONDS_PER_DAY for unit, size in RATE_IN_M3S.items()} | {
    f"{unit}/{span}": size / days
    for unit, size in VOLUME_IN_M3.items()
    for span, days in (("day", 1), ("year", YEAR_DAYS))
}
_SPELLINGS = {
    r"^cms$": "m3/s",
    r"^cmd$": "m3/day",
    r"^(mcm|hm3|millionm3|百[萬万](立方公尺|立方米|[噸吨]))": "1e6m3",
    r"^[萬万](立方公尺|立方米|[噸吨])": "1e4m3",
    r"/(d|日)$": "/day",
    r"/(a|yr|年)$": "/year",
    r"^公尺$": "m",
}
_WITH_UNIT = re.compile(r"(-?[\d.]+(?:e[-+]?\d+)?+)\s*+(\S.*)")


class Measure(float):
    """A number with the unit that stood beside it. A rate counts for `days`."""

    unit: str
    days: float

    def __new__(cls, number: float, unit: str = "", days: float = YEAR_DAYS) -> Self:
        measure = super().__new__(cls, number)
        measure.unit, measure.days = unit, days
        return measure

    def __str__(self) -> str:
        return f"{float(self):.15g} {self.unit}"


def has_units(settings: object) -> bool:
    """Whether any volume in these settings still carries its unit."""
    return bool(found_in(settings, Measure))


def _measured(units: list[str], advice: str, *, days: float = YEAR_DAYS, bare: bool = True) -> Any:
    """The validator of a number that may carry one of `units`, or must if it cannot be `bare`."""

    def validate(value: Any, as_number: Callable[[Any], float]) -> float:
        text = str(value) if isinstance(value, str | Measure) else ""
        parts = _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", text).lower().strip())
        if not parts or parts[2].isdecimal():
            if (number := as_number(value)) and not bare:
                raise ValueError(f"{value} has no unit. Write it as in {advice}.")
            return number
        unit = parts[2].replace(" ", "")
        for spelling, usual in _SPELLINGS.items():
            unit = re.sub(spelling, usual, unit)
        if unit not in units:
            raise ValueError(f"'{value}' cannot be used here. Write it as in {advice}.")
        return Measure(as_number(parts[1]), unit, days)

    return WrapValidator(validate)


_AS_WRITTEN = PlainSerializer(lambda value: str(value) if isinstance(value, Measure) else value)
_VOLUMES, _RATES, _LEVELS = list(VOLUME_IN_M3), list(_M3_A_DAY), list(LEVEL_IN_M)
_OR_RATE = "870, '87000 1e4m3', '27.6 m3/s' or '238 1e4m3/day'"
_OR_LEVEL = "200, '20000 1e4m3' or, for a water level, '245 m'"
Amount = Annotated[float, Field(ge=0, le=1e15)]
_Some = Annotated[float, Field(gt=0, le=1e15)]
_ANNUAL = _measured([*_VOLUMES, *_RATES], _OR_RATE)
_VOLUME = _measured(_VOLUMES, "200, '20000 1e4m3' or '200 1e6m3'")
_STORAGE = _measured([*_VOLUMES, *_LEVELS], _OR_LEVEL)

Volume = Annotated[Amount, _VOLUME, _AS_WRITTEN]
SomeVolume = Annotated[_Some, _VOLUME, _AS_WRITTEN]
"""A volume above 0."""
Annual = Annotated[Amount, _ANNUAL, _AS_WRITTEN]
"""A volume a year, or a rate."""
SomeAnnual = Annotated[_Some, _ANNUAL, _AS_WRITTEN]
Monthly = Annotated[
    Amount, _measured([*_VOLUMES, *_RATES], "40 or '15 m3/s'", days=YEAR_DAYS / 12), _AS_WRITTEN
]
"""A volume in one month, or a rate."""
Storage = Annotated[Amount, _STORAGE, _AS_WRITTEN]
"""A volume, or the water level that holds it."""
Capacity = Annotated[_Some, _STORAGE, _AS_WRITTEN]
Filling = Annotated[
    Amount, _measured([*_VOLUMES, *_LEVELS, "%"], f"'60%', {_OR_LEVEL}"), _AS_WRITTEN
]
"""A `Storage`, or a percentage of the room between dead storage and capacity."""
Rate = Annotated[Amount, _measured(_RATES, "'1.5 m3/s' or '13 1e4m3/day'", bare=False), _AS_WRITTEN]
"""A flow. It must carry its unit, since nobody would give it as a volume a year."""


def _by_period(values: list[float]) -> list[float]:
    if len(values) not in (1, 12, 36):
        raise ValueError(
            f"There are {len(values)} values. Give 12 (months) or 36 (ten-day periods) from "
            "January, or one for the whole year."
        )
    return values


def _by_period_or_day(values: list[float]) -> list[float]:
    return values if len(values) == 365 else _by_period(values)


def _not_all_zero(values: list[float]) -> list[float]:
    if not any(values):
        raise ValueError("All values are 0. Leave the key out, or give a value above 0.")
    return values


BY_PERIOD = (BeforeValidator(as_list), AfterValidator(_by_period))
"""Annotations for one value, or for 12 or 36 from January."""
ByPeriod = Annotated[list[Amount], *BY_PERIOD]
Curve = Annotated[list[Filling], BeforeValidator(as_list), AfterValidator(_by_period_or_day)]
Seasonal = Annotated[ByPeriod, AfterValidator(_not_all_zero)]


class Levels(Section):
    """A lake's storage and area at each water level, from the lowest up."""

    level_m: list[float] = Field(min_length=2)
    """The water levels, in metres."""
    storage: list[Volume]
    """The storage at each, dead storage included."""
    area_km2: list[Amount] = []
    """The lake's area at each. Only evaporation needs it."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if {len(self.storage), len(self.area_km2 or self.storage)} != {len(self.level_m)}:
            raise ValueError("Give one storage, and one area or none, for each level.")
        for (low, less), (high, more) in pairwise(zip(self.level_m, self.storage, strict=True)):
            if high <= low or more <= less:
                raise ValueError(
                    f"Level and storage do not both rise from {low:g} m to {high:g} m. Correct "
                    "them, and give each level once."
                )
        return self

    def storage_at(self, level: float) -> float:
        """The storage at a level in metres, on a straight line between the rows."""
        if not self.level_m[0] <= level <= self.level_m[-1]:
            raise InputError(
                f"The level {level:g} m is outside the table of levels, which runs from "
                f"{self.level_m[0]:g} to {self.level_m[-1]:g} m.",
                "Correct the level, or extend the table.",
            )
        return float(np.interp(level, self.level_m, self.storage))

    def level_at(self, storages: Any) -> np.ndarray:
        """The level in metres of each storage. It is NaN outside the table."""
        rounding = 1e-9 * self.storage[-1]
        inside = (storages >= self.storage[0] - rounding) & (
            storages <= self.storage[-1] + rounding
        )
        return np.where(inside, np.interp(storages, self.storage, self.level_m), np.nan)


@dataclass(frozen=True)
class Scale:
    """What it takes to turn every `Measure` about one lake into a volume in `unit`."""

    unit: str
    levels: Levels | None = None
    empty: float = 0.0
    full: float = np.nan
    """The storages at 0% and at 100%."""

    def volume(self, value: float) -> float:
        """A value as a plain number."""
        if not isinstance(value, Measure):
            return value
        if value.unit == "%":
            return self.full - (1 - value / 100) * (self.full - self.empty) if value else self.empty
        if value.unit in LEVEL_IN_M:
            if not self.levels:
                raise InputError(
                    f"'{value}' is a water level, and there is no table to find its storage in.",
                    "Give the reservoir's table of level and storage as 'levels', or a volume.",
                )
            return self.levels.storage_at(value * LEVEL_IN_M[value.unit])
        in_m3 = VOLUME_IN_M3.get(value.unit) or _M3_A_DAY[value.unit] * value.days
        return value * in_m3 / VOLUME_IN_M3[self.unit]

    def plain(self, value: Any) -> Any:
        """Any setting with plain numbers. A section becomes the keys that were given in it."""
        if isinstance(value, BaseModel) and has_units(value):
            found: dict[str, Any] = {}
            for key, part in value:
                with located_at(place=key):
                    found |= {key: self.plain(part)} if key in value.model_fields_set else {}
            return found
        if isinstance(value, dict):
            return {key: self.plain(part) for key, part in value.items()}
        return list(map(self.plain, value)) if isinstance(value, list) else self.volume(value)

    def applied(self, settings: Settings) -> Settings:
        """A section with plain numbers. It is checked again, now that they can be compared."""
        try:
            return type(settings).model_validate(self.plain(settings))
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(cause, f"The volumes were compared in {self.unit}.") from None
