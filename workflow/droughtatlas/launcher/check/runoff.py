"""The storm part of ``droughtatlas check``."""

from collections.abc import Iterator

from droughtatlas.config.model import Config
from droughtatlas.errors import located_at
from droughtatlas.notices import prefixed
from droughtatlas.runoff.calibration import check_calibration
from droughtatlas.runoff.catchment import needs_simulation
from droughtatlas.runoff.routing import check_routing
from droughtatlas.steps.files.storm import load_calibration_storms, load_storm
from droughtatlas.wording import counted


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """A line to print for each storm. Its warnings are added to `warnings`."""
    for name, entry in config.runoff.items():
        if entry.calibration:
            storms, notices = load_calibration_storms(entry.calibration_storms(), entry.subbasins)
            warnings += prefixed(f"Calibration of storm '{name}': ", notices)
            check_calibration(entry.subbasins, storms, entry.fitted_keys())
        storm, notices = load_storm(entry, entry.subbasins, entry.extend_hours)
        warnings += prefixed(f"Storm '{name}': ", notices)
        with located_at(place=f"runoff.{name}"):
            check_routing(
                storm,
                paths=entry.paths,
                covariance=entry.covariance,
                is_simulated=needs_simulation(entry.subbasins, entry.fitted_keys()),
            )
        yield (
            f"Storm '{name}': {counted(len(storm.rain), 'step')} of {storm.step_hours:.3g} h, "
            f"{counted(len(entry.subbasins), 'sub-basin')}, "
            f"{counted(len(storm.flow.columns), 'flow gauge')}."
        )
