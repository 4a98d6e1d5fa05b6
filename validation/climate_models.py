"""On real climate models: does each one's baseline, under its own change, give its future?"""

from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.catchment.fitting import fit_catchment
from droughtatlas.catchment.trials import skill
from droughtatlas.climate.change import Change
from droughtatlas.lowrain.curves import DryCurves
from droughtatlas.lowrain.windows import yearly_totals
from droughtatlas.timesteps.coarsening import FlowRecord
from validation import catchments, markdown

REAL_PERIODS = ((1951, 2000), (2050, 2099))


def real_models(data: Path) -> dict[str, list[np.ndarray]]:
    """Each model's rain in mm in the `REAL_PERIODS` under RCP8.5, by year and month."""
    table = pd.read_csv(data / "climate_models/california.csv").query("scenario != 'rcp45'")
    table["mm"] = (
        table["precip_mm_per_day"]
        * pd.to_datetime(table[["year", "month"]].assign(day=1)).dt.days_in_month
    )
    by_year = table.pivot(index=["model", "year"], columns="month", values="mm")
    return {
        model: [by_year.loc[model].loc[first:last].to_numpy() for first, last in REAL_PERIODS]
        for model in table["model"].unique()
    }


def dry_total(mm: np.ndarray, months: int, end_month: int) -> float:
    """The 20-year total of one series."""
    totals = yearly_totals(mm.reshape(1, -1), months)[..., end_month - 1]
    curves = DryCurves.fit(totals, np.zeros((1, 1), dtype=int), months)
    return float(curves.totals(np.array([20.0]))[0][0, 0])


def own_future_error(
    baseline: np.ndarray, future: np.ndarray, months: int, end_month: int, *, stretch: bool = True
) -> float:
    """The 20-year total of the baseline under the model's own change, against its future's."""
    change = Change.of_model(baseline, future)
    change = change if stretch else Change(change.rain, change.warming_c)
    changed = change.of_rain(baseline.reshape(1, -1))
    return dry_total(changed, months, end_month) / dry_total(future, months, end_month) - 1


def report(data: Path, pool: Executor) -> str:
    header = ["Model", "Year to September", "Without the spread", "Calendar year", "Winter"]
    rows = []
    for model, (past, future) in real_models(data).items():
        errors = [own_future_error(past, future, 12, 9, stretch=on) for on in (True, False)]
        errors += [own_future_error(past, future, *window) for window in ((12, 12), (3, 2))]
        rows.append([model, *(f"{error:+.0%}" for error in errors)])
    return markdown.table(header, rows) + allowance_in_a_long_drought(data)


def allowance_in_a_long_drought(data: Path) -> str:
    """What a stress test made in 2009 would have allowed for, and the error that came."""
    whole = catchments.fitted(catchments.entries(data)["Cauquenes"], "Cauquenes")
    observed = whole.flows["observed"]
    record = FlowRecord(observed[:"2009"].to_frame("flow"), "month", "m3/s", [])
    early = fit_catchment("Cauquenes", whole.rain[:"2009"], whole.pet, record, whole.area_km2)
    modelled = early.simulate(whole.rain, whole.pet)
    came = skill(modelled["2010":].to_numpy(), observed["2010":].to_numpy())["bias"]
    allowed = early.score("dry_years", "bias")
    return f"Cauquenes: {allowed:+.0%} in the dry years before 2010, and {came:+.0%} since.\n"
