"""Fit a catchment's model, and write its flows and scores."""

from pathlib import Path

from droughtatlas.catchment.findings import catchment_notices
from droughtatlas.config.catchments import Catchment
from droughtatlas.intake.catchment import fit_catchment_entry
from droughtatlas.steps.files.stages import load, publish, save


def run(
    *,
    label: str,
    entry: Catchment,
    synthetic: bool,
    fitted: Path,
    areas: Path | None = None,
    heat: Path | None = None,
    **tables: Path,
) -> list[str]:
    of_areas = load(areas).tables if areas else {}
    of_areas |= load(heat).tables if heat else {}
    flow = fit_catchment_entry(entry, label, of_areas, synthetic=synthetic)
    save(flow, fitted)
    publish(flow.tables, tables)
    return catchment_notices(flow)
