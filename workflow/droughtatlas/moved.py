"""Old import paths: one table says where each released module and name is now.

Nothing is imported until an old path is used, so no module depends on the new home of a name that
has left it. Paths are written without the leading ``droughtatlas.``.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

MOVED = {
    # Whole modules. The old path gives the very same module as the new one.
    "intake.account": "intake.rain.account",
    "intake.aligned": "intake.files.aligned",
    "intake.angles": "intake.places.angles",
    "intake.body": "intake.files.notes",
    "intake.calendars": "intake.dates.step_and_calendar",
    "intake.carried": "intake.series.carried",
    "intake.cf": "intake.netcdf.variables",
    "intake.clocks": "intake.dates.times_of_day",
    "intake.coasts": "intake.places.coasts",
    "intake.columns": "intake.tables.columns",
    "intake.coordinates": "intake.places.coordinates",
    "intake.cwa": "intake.download.cwa",
    "intake.cwa_mirror": "intake.download.cwa_mirror",
    "intake.cwa_records": "intake.download.cwa_records",
    "intake.cwa_stations": "intake.download.cwa_stations",
    "intake.decoding": "intake.files.decoding",
    "intake.findings": "quality.findings",
    "intake.frames": "intake.rain.frames",
    "intake.future": "intake.rain.monthly",
    "intake.geography": "intake.places.geography",
    "intake.headers": "intake.cells.headers",
    "intake.ids": "intake.cells.ids",
    "intake.layouts": "intake.tables.reader",
    "intake.monthly": "intake.rain.monthly",
    "intake.network": "intake.rain.network",
    "intake.noaa": "intake.agencies.noaa",
    "intake.numbered": "intake.tables.numbered",
    "intake.numbers": "intake.cells.numbers",
    "intake.periods": "timesteps.dates",
    "intake.preview": "intake.files.preview",
    "intake.quality": "quality.rain",
    "intake.readings": "intake.series.readings",
    "intake.remarks": "intake.records",
    "intake.scaling": "intake.series.scaling",
    "intake.selection": "intake.tables.selection",
    "intake.sheet": "intake.cells.sheet",
    "intake.sites": "intake.tables.sites",
    "intake.stacked": "intake.tables.stacked_headers",
    "intake.stationarity": "quality.stationarity",
    "intake.stations": "intake.places.stations",
    "intake.table": "intake.files.small_tables",
    "intake.timeline": "intake.dates.date_columns",
    "intake.timing": "intake.dates.step_and_calendar",
    "intake.totals": "intake.tables.numbered",
    "intake.usgs": "intake.agencies.usgs",
    "intake.values": "intake.cells.values",
    "intake.workbooks": "intake.files.workbooks",
    "streamflow.periods": "timesteps.year",
    "streamflow.store": "intake.flow_files",
    # Single names, as "module:name", where the module is called as it is today. The new home is
    # a module, or "module:new_name".
    "config.reservoirs:Amount": "config.volumes",
    "config.reservoirs:ByPeriod": "config.volumes",
    "config.reservoirs:Evaporation": "config.lakes",
    "drought.status:LONGEST_PERIOD": "frequency.rarity",
    "drought.status:rated_events": "frequency.retired",
    "drought.status:record_droughts": "frequency.rarity",
    "frequency.levels:return_levels": "frequency.retired",
    "frequency.resampling:year_weights": "frequency.retired",
    "intake.agencies:cwa_xml_rows": "intake.agencies.cwa_xml",
    "intake.agencies:ghcn_rows": "intake.agencies.noaa",
    "intake.agencies:is_ghcn": "intake.agencies.noaa",
    "intake.dates:DateError": "intake.dates.parsing",
    "intake.dates:ROC_OFFSET": "intake.dates.parsing",
    "intake.dates:Stamp": "intake.dates.parsing",
    "intake.dates:parse_clock": "intake.dates.parsing",
    "intake.dates:parse_dates": "intake.dates.parsing",
    "intake.dates:parse_ordinal": "intake.dates.parsing",
    "intake.dates:parse_years": "intake.dates.parsing",
    "intake.dates.date_columns:calendar_days": "intake.dates.step_and_calendar",
    "intake.dates.date_columns:moments": "intake.dates.step_and_calendar",
    "intake.download:fetch_all": "intake.download.fetching",
    "intake.files:read_sheets": "intake.files.opening",
    "intake.netcdf:read_netcdf": "intake.netcdf.reader",
    "intake.series.readings:quoted": "wording",
    "reservoir.balance:Period": "reservoir.retired",
    "reservoir.balance:Row": "reservoir.retired",
    "reservoir.balance:balance": "reservoir.retired",
    "reservoir.inflow:calendar_years": "timesteps.year",
    "reservoir.sequent_peak:failing_years": "reservoir.failures",
    "runoff.network:courses": "config.drainage:flow_paths",
    "runoff.network:quoted": "wording",
    "streamflow.model:Generated": "streamflow.model:Realizations",
}
_PACKAGE = "droughtatlas."


def moved(module: str, **homes: str) -> partial[object]:
    """A ``__getattr__`` for `module`, which finds each name in the module given for it.

    Write ``"package.module:new_name"`` where the name has changed too.
    """
    return partial(_moved_name, module, homes)


def _moved_name(module: str, homes: dict[str, str], name: str) -> object:
    if name not in homes:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, new_name = homes[name].partition(":")
    return getattr(import_module(home), new_name or name)


def _names_that_left(module: str) -> dict[str, str]:
    start = f"{module.removeprefix(_PACKAGE)}:"
    return {
        old.removeprefix(start): _PACKAGE + new
        for old, new in MOVED.items()
        if old.startswith(start)
    }


class _MovedModule(SourceFileLoader):
    """Loads the module's new home in its place."""

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[self.name.removeprefix(_PACKAGE)]
        sys.modules[self.name] = import_module(_PACKAGE + new)


class _ModuleWithMovedNames(SourceFileLoader):
    """Loads a module as usual, and lets it find the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = moved(self.name, **_names_that_left(self.name))


class OldPaths:
    """The finder that the package puts on `sys.meta_path`. It answers for the table alone."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """How to load the module `name`; None leaves it to Python's own finders."""
        if not name.startswith(_PACKAGE):
            return None
        if name.removeprefix(_PACKAGE) in MOVED:
            return ModuleSpec(name, _MovedModule(name, ""))
        spec = PathFinder.find_spec(name, path) if _names_that_left(name) else None
        if spec and spec.origin:
            spec.loader = _ModuleWithMovedNames(name, spec.origin)
        return spec
