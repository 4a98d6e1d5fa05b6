"""The storm part of ``droughtatlas check``."""

from collections.abc import Iterator

from droughtatlas.config.model import Config
from droughtatlas.errors import located_at
from droughtatlas.notices import prefixed
from droughtatlas.runoff.calibration import check_calibration
from droughtatlas.runoff.routing import check_routing
from droughtatlas.steps.files.storm import load_storm
from droughtatlas.wording import counted


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    for name, entry in config.runoff.items():
        if files := entry.calibration_storm():
            storm, notices = load_storm(files, entry.subbasins)
            warnings += prefixed(f"Calibration of storm '{name}': ", notices)
            check_calibration(entry.subbasins, storm)
        storm, notices = load_storm(entry, entry.subbasins, entry.extend_hours)
        warnings += prefixed(f"Storm '{name}': ", notices)
        with located_at(place=f"runoff.{name}"):
            check_routing(storm, paths=entry.paths, covariance=entry.covariance)
        yield (
            f"Storm '{name}': {counted(len(storm.rain), 'step')} of {storm.step_hours:.3g} h, "
            f"{counted(len(entry.subbasins), 'sub-basin')}, "
            f"{counted(len(storm.flow.columns), 'flow gauge')}."
        )
