"""Read a reservoir's inflow record into water years, and check its settings against it."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.errors import InputError
from droughtatlas.intake.flow import read_flow
from droughtatlas.reservoir.demands import seasons_of, targets_of
from droughtatlas.reservoir.inflow import calendar_years, fill_short_gaps
from droughtatlas.reservoir.notices import about_record
from droughtatlas.steps.files.reservoir import as_water_years, blamed_on, choose_site, save_inflow


def run(*, title: str, reservoir: Reservoir, inflow: Path) -> list[str]:
    assert isinstance(reservoir.inflow, list)
    record = read_flow(reservoir.inflow, reservoir.format, reservoir.units)
    notices = list(record.notices)
    with blamed_on(title):
        flows = record.values[choose_site(list(record.values), reservoir.site)]
        if record.unit is None:
            raise InputError(
                "The file does not state its unit.",
                "Set 'units' to m3/s, cms-day, m3, 1e4m3 or 1e6m3.",
                file=reservoir.inflow[0],
            )
        if reservoir.fill_days and record.step == "day":
            known, flows = flows.count(), fill_short_gaps(flows, reservoir.fill_days)
            if filled := flows.count() - known:
                notices.append(
                    f"Reservoir '{title}': {filled:,} of the days were missing, and are filled "
                    "with the lower of the flows before and after the gap."
                )
        by_year = calendar_years(flows, record.step, record.unit, reservoir.year_start)
        years, partial = as_water_years(
            by_year, record.step, record.unit, flows.index[0].year, reservoir
        )
        # A fault found here leaves the last results standing.
        seasons_of(reservoir, years)
        targets_of(reservoir, years, years.mean)
    save_inflow(inflow, years)
    return notices + about_record(title, years, partial, daily_file=record.step == "day")
