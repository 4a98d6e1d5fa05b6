"""Read a reservoir's inflow record into water years, and check its settings against it."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.intake.flow import read_flow
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.reservoir.supply import record_inflow
from droughtatlas.steps.files.reservoir import in_reservoir, save


def run(*, title: str, reservoir: Reservoir, inflow: Path) -> list[str]:
    assert isinstance(reservoir.inflow, list)
    record = read_flow(reservoir.inflow, reservoir.format, reservoir.units)
    with in_reservoir(title):
        years, notices = record_inflow(title, record, reservoir)
        RecordAnalysis(title, years, reservoir)  # an error here leaves the last results standing
    save(inflow, years)
    return notices
