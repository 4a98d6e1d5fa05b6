"""Read the climate models that an entry under ``climate`` names, and what a stress test runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.climate.scenarios import Climate, climate_of
from droughtatlas.climate.supply import Supplier
from droughtatlas.config.climate import Scenario
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import System
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.advice import Found, read_under
from droughtatlas.intake.rain.monthly import monthly_totals
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.intake.series.readings import refuse_oversize, sites_of
from droughtatlas.intake.temperature import read_monthly_temperature

_MODEL = "model"


def read_climate(name: str, entry: Scenario) -> Climate:
    """The scenario's changes. The remarks on its files are among its notices."""
    if not entry.rain:
        return climate_of(name, entry)
    with located_at(place=f"climate.{name}"):
        rain, remarks = read_under(
            "rain", partial(_read_models, _monthly_rain, entry.rain, entry.rain_format)
        )
        temperature = None
        if files := entry.temperature:
            read = partial(_read_models, read_monthly_temperature, files, entry.temperature_format)
            temperature, more = read_under("temperature", read)
            remarks += more
        climate = climate_of(name, entry, rain, temperature)
    climate.notices.extend(remarks)
    return climate


def read_suppliers(
    sections: Iterable[Mapping[str, Reservoir | System]], flows: Sequence[CatchmentFlow]
) -> list[Supplier]:
    """The entries, which name catchments among `flows`, with their curves and levels read."""
    suppliers = []
    for name, entry in (pair for entries in sections for pair in entries.items()):
        with located_at(place=f"{entry.kind}s.{name}"):
            own = [flow for flow in flows if flow.name in entry.catchments]
            suppliers.append(Supplier.of(name, with_rule_curves(entry), own))
    return suppliers


def _read_models(
    read: Callable[[list[Path], FileFormat], Found], files: list[Path], layout: FileFormat
) -> Found:
    """A column for each model."""
    columns = layout.columns.model_copy(update={"station": layout.columns.station or _MODEL})
    try:
        try:
            return read(files, layout.model_copy(update={"columns": columns}))
        except InputError as error:
            if error.cause != f"There is no column '{_MODEL}'.":
                raise
            return read(files, layout)
    except InputError as error:
        if "'format.duplicates'" in error.remedy or "'format.prefer'" in error.remedy:
            error.remedy = (
                "Give one series for each model, at one place. If the files hold several pathways "
                "or runs, choose by 'format.where', as in {scenario: [historical, ssp245]}."
            )
        raise


def _monthly_rain(files: list[Path], layout: FileFormat) -> Found:
    """Unlike a gauge's, a model's rain may be in any unit, and may leap over many years."""
    blocks, notices = read_blocks(record_files(files), "rain", layout)
    for block in blocks:
        if block.places is not None and len(block.places.drop_duplicates(["lon", "lat"])) > 1:
            raise InputError(
                f"It has rain at {len(block.places):,} places, which would be taken for models.",
                "Give one series for each model, such as its mean over your study area.",
                file=block.file,
            )
    models = sites_of(blocks)
    refuse_oversize(blocks, len(models), 1)
    totals, _ = monthly_totals(blocks, models, layout)
    by_month = pd.Series(totals.value, [totals.time.astype("M8[s]"), totals.site]).unstack()
    return by_month.rename(columns=dict(enumerate(models))), notices
