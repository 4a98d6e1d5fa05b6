"""Join an ensemble's shards; write the reservoir's tables, figures and report section."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.errors import InputError
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import ensemble_section
from droughtatlas.reservoir.demands import seasons_of, targets_of
from droughtatlas.reservoir.ensemble import (
    Sized,
    future_table,
    storage_yield_reliability,
    study_ensemble,
)
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.notices import about_record, about_study
from droughtatlas.steps.files.reservoir import Futures, load_shards, write_results


def run(
    *,
    title: str,
    reservoir: Reservoir,
    formats: list[str],
    flows: Path,
    record: Path,
    sized: list[Path],
    tallies: list[Path],
    figures: Path,
    section: Path,
    **tables: Path,
) -> list[str]:
    first, sizes = next(iter(Futures(flows, reservoir))), Sized(*load_shards(sized))
    seasons, targets = seasons_of(reservoir, first), targets_of(reservoir, first, sizes.mean.mean())
    observed, notices = _observed(title, Futures(record, reservoir))
    study = study_ensemble(sizes, load_shards(tallies)[0], targets, first, seasons, reservoir)
    curves = storage_yield_reliability(sizes, targets, observed, seasons)
    results = {"storage_yield_reliability": curves, "futures": future_table(sizes, targets)}
    write_results(study.tables() | {k: study.labelled(t) for k, t in results.items()}, tables)
    folder = FigureFolder(figures, formats, synthetic=True)
    ensemble_section(title, study, curves, folder).write(section)
    return notices + about_study(title, study)


def _observed(title: str, record: Futures) -> tuple[Inflow | None, list[str]]:
    """A generator fitted to statistics has no record."""
    flows = next(record.flows(), None)
    if flows is None:
        return None, []
    try:
        inflow, partial = record.water_years(flows)
    except InputError:
        return None, [
            f"Reservoir '{title}': the record has no complete water year to compare with."
        ]
    return inflow, about_record(title, inflow, partial)
