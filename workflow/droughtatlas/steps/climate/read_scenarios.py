"""Find the changes of each scenario."""

from pathlib import Path

from droughtatlas.config.climate import Scenario
from droughtatlas.intake.climate import read_climate
from droughtatlas.steps.files.stages import save
from droughtatlas.tables import write_table


def run(*, entries: dict[str, Scenario], scenarios: Path, **changes: Path) -> list[str]:
    climates = [read_climate(name, entry) for name, entry in entries.items()]
    save(climates, scenarios)
    by_name = {climate.name: climate for climate in climates}
    for path in changes.values():
        write_table(by_name[path.parent.name].table(), path, digits=6)
    return [notice for climate in climates for notice in climate.notices]
