"""Run each reservoir and system that catchments feed with less rain and more heat."""

from pathlib import Path

from droughtatlas.climate.stress import stress_stage
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import System
from droughtatlas.intake.climate import read_suppliers
from droughtatlas.steps.climate.files import write_by_scenario
from droughtatlas.steps.files.stages import load, publish, save


def run(
    *,
    reservoirs: dict[str, Reservoir],
    systems: dict[str, System],
    catchments: list[Path],
    stress: Path,
    stress_test: Path,
    margins: Path,
    scenarios: Path | None = None,
    **tables: Path,
) -> list[str]:
    suppliers = read_suppliers([reservoirs, systems], [*map(load, catchments)])
    stage = stress_stage(suppliers, load(scenarios) if scenarios else ())
    save(stage, stress)
    publish(stage.tables, {"stress_test": stress_test, "margins": margins})
    write_by_scenario(stage.tables, tables)
    return stage.notices
