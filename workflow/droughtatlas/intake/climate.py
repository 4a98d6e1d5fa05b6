"""Read the climate models that an entry under ``climate`` names, and what a stress test runs."""

from collections.abc import Callable, Iterable, Sequence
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
from droughtatlas.intake.rain.monthly import monthly_totals
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.intake.series.readings import refuse_oversize, sites_of
from droughtatlas.intake.temperature import read_monthly_temperature

_Found = tuple[pd.DataFrame, list[str]]
_MODEL = "model"


def read_climate(name: str, entry: Scenario) -> Climate:
    """The scenario's changes. The remarks on its files are among its notices."""
    if not entry.rain:
        return climate_of(name, entry)
    with located_at(place=f"climate.{name}"):
        rain, remarks = _read_models(_monthly_rain, entry.rain, entry.rain_format, "rain")
        temperature = None
        if files := entry.temperature:
            layout = entry.temperature_format
            temperature, more = _read_models(read_monthly_temperature, files, layout, "temperature")
            remarks += more
        climate = climate_of(name, entry, rain, temperature)
    climate.notices.extend(remarks)
    return climate


def read_suppliers(
    entries: Iterable[tuple[str, Reservoir | System]], flows: Sequence[CatchmentFlow]
) -> list[Supplier]:
    """The entries, which name catchments among `flows`, with their curves and levels read."""
    suppliers = []
    for name, entry in entries:
        section = "systems" if isinstance(entry, System) else "reservoirs"
        with located_at(place=f"{section}.{name}"):
            own = [flow for flow in flows if flow.name in entry.catchments]
            suppliers.append(Supplier.of(name, with_rule_curves(entry), own))
    return suppliers


def _read_models(
    read: Callable[[list[Path], FileFormat], _Found],
    files: list[Path],
    layout: FileFormat,
    key: str,
) -> _Found:
    """A column for each model. The reader's advice is pointed to the keys of these files."""

    def for_this_key(text: str) -> str:
        return type(text)(text.replace("'format.", f"'{key}_format."))

    columns = layout.columns.model_copy(update={"station": layout.columns.station or _MODEL})
    try:
        try:
            table, notices = read(files, layout.model_copy(update={"columns": columns}))
        except InputError as error:
            if error.cause != f"There is no column '{_MODEL}'.":
                raise
            table, notices = read(files, layout)
    except InputError as error:
        remedy = error.remedy
        if "'format.duplicates'" in remedy:
            remedy = (
                "Give one series for each model, at one place. If the files hold several pathways "
                "or runs, choose by 'format.where', as in {scenario: [historical, ssp245]}."
            )
        cause, remedy = for_this_key(error.cause), for_this_key(remedy)
        raise InputError(
            cause, remedy, file=error.file, place=error.place, evidence=error.evidence
        ) from None
    return table, list(map(for_this_key, notices))


def _monthly_rain(files: list[Path], layout: FileFormat) -> _Found:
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
