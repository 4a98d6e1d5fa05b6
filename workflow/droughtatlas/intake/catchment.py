"""Read the rain, potential evaporation and flow that an entry under ``catchments`` names."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from droughtatlas.catchment.fitting import fit_catchment, rain_of_area
from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.catchments import AreaRain, Catchment
from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError, located_at
from droughtatlas.heat.study import catchment_pet
from droughtatlas.intake.advice import read_under
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.rain.network import read_monthly_rain
from droughtatlas.language import say
from droughtatlas.notices import prefixed
from droughtatlas.wording import quoted


def fit_catchment_entry(
    entry: Catchment, name: str, areas: Mapping[str, pd.DataFrame], *, synthetic: bool
) -> CatchmentFlow:
    """The entry's fitted model. `areas` holds the areas' tables, if its rain is an area's."""
    with located_at(place=f"catchments.{name}"):
        area_km2 = entry.area_km2
        remarks: list[str] = []
        if isinstance(entry.rain, AreaRain):
            rain, polygon_km2 = rain_of_area(areas, entry.rain)
            area_km2 = area_km2 or polygon_km2
        else:
            rain, remarks = _read_totals(entry.rain, entry.rain_format, "rain")
        assert area_km2
        pet: pd.Series | list[float] = [v for v in entry.pet or () if isinstance(v, float)]
        if entry.pet is None and isinstance(entry.rain, AreaRain):
            if "area_pet" not in areas:
                raise InputError("The key 'pet' is missing.", "Give it, or a temperature section.")
            pet = catchment_pet(areas, entry.rain.areas, entry.rain.name)
        if files := [v for v in entry.pet or () if isinstance(v, Path)]:
            pet, about_pet = _read_totals(files, entry.pet_format, "pet")
            remarks += about_pet
        observed = read_flow(
            entry.flow, entry.format, entry.unit, [entry.site] if entry.site else []
        )
        return fit_catchment(
            name,
            rain,
            pet,
            observed,
            area_km2,
            site=entry.site,
            remarks=remarks,
            synthetic=synthetic,
        )


def _read_totals(files: list[Path], layout: FileFormat, key: str) -> tuple[pd.Series, list[str]]:
    """One series of monthly mm."""
    totals, notices = read_under(key, lambda: read_monthly_rain(files, layout))
    if totals.shape[1] > 1:
        raise InputError(
            f"'{key}' must be one series, but there are {totals.shape[1]}: {quoted(totals)}.",
            f"Choose a column by '{key}_format.columns.value', or rows by '{key}_format.where'.",
            file=files[0],
        )
    return totals.iloc[:, 0], prefixed(say("In the files of '{key}': ", key=key), notices)
