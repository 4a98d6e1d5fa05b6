"""A lake's evaporation, dead storage and levels, which a reservoir and a node of a system share."""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from droughtatlas.config.base import ConfigPath, Section
from droughtatlas.config.volumes import Amount, Levels, Scale, Seasonal, SomeVolume, Storage
from droughtatlas.errors import InputError, located_at


class Evaporation(Section):
    """Loss from a lake whose area grows in a straight line with its active storage."""

    depth_mm: Seasonal
    """The depth lost in a year, or in each of 12 months or 36 ten-day periods from January."""
    empty_area_km2: Amount = 0
    """The lake's area at dead storage."""
    full_area_km2: Amount | None = None
    """Its area at `full_storage`. Without these two, the line that fits `levels` best."""
    full_storage: SomeVolume | None = None
    """The active storage at which the lake has `full_area_km2`."""

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.model_fields_set == {"depth_mm"}:
            return self
        if self.full_area_km2 is None or self.full_storage is None:
            raise ValueError("Give both 'full_area_km2' and 'full_storage', or only 'depth_mm'.")
        if self.full_area_km2 < self.empty_area_km2:
            raise ValueError("The full lake is smaller than the empty one. Swap the two areas.")
        return self

    def fitted_to(self, scale: Scale) -> "Evaporation":
        """With the straight line that fits a lake's areas best, from empty to full."""
        if not (scale.levels and scale.levels.area_km2):
            raise InputError(
                "The lake's area is not known.",
                "Give 'full_area_km2' and 'full_storage', or 'levels' with a column of areas.",
                place="evaporation",
            )
        active = np.linspace(0, scale.full - scale.empty, 101)
        areas = np.interp(scale.empty + active, scale.levels.storage, scale.levels.area_km2)
        empty, full = np.maximum(np.polyval(np.polyfit(active, areas, 1), active[[0, -1]]), 0)
        line = {"empty_area_km2": empty, "full_area_km2": full, "full_storage": active[-1]}
        return self.model_copy(update={key: float(value) for key, value in line.items()})


class Lake(Section):
    """What a reservoir and a node of a system have in common."""

    evaporation: Evaporation | None = None
    dead_storage: Storage = 0
    """The volume below the lowest outlet."""
    levels: ConfigPath | Levels | None = None
    """A file with columns of water level in m, storage and, for evaporation, area in km2. With
    it, a capacity, a rule curve or a storage may be a level, as in `245 m`."""

    @property
    def built_capacity(self) -> float | None:
        """The total capacity, if the reservoir is already there."""
        raise NotImplementedError

    def scale_in(self, unit: str) -> Scale:
        """What turns this lake's levels, percentages and volumes into `unit`."""
        if not isinstance(self.levels, Levels | None):
            raise TypeError("Read the file of levels first, with intake.levels.")
        levels = self.levels and Scale(unit).applied(self.levels)
        scale = Scale(unit, levels)
        with located_at(place="dead_storage"):
            empty = scale.volume(self.dead_storage)
        with located_at(place="capacity"):
            full = scale.volume(self.built_capacity or (levels.storage[-1] if levels else np.nan))
        if levels and not 0.5 <= levels.storage[-1] / full <= 20:
            raise InputError(
                f"The table of levels goes up to a storage of {levels.storage[-1]:g}, but the "
                f"capacity is {full:g} {unit}.",
                "State the table's unit in its header, as in 'storage (1e4m3)'.",
                place="levels",
            )
        return replace(scale, empty=empty, full=full)

    def in_unit(self, unit: str) -> Self:
        """These settings with every volume as a plain number in `unit`, and the lake's areas."""
        scale = self.scale_in(unit)
        lake = scale.applied(self)
        if lake.evaporation and lake.evaporation.full_storage is None:
            return lake.model_copy(update={"evaporation": lake.evaporation.fitted_to(scale)})
        return lake
