"""Hindcasts of a reservoir's outlook: ``python -m validation.reservoirs``.

On the first of every month, the outlook gives the inflow of the months ahead without seeing them.
It is scored against plain climatology, which is the same past years without their scaling.
"""

import datetime
import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import droughtatlas as da
from droughtatlas.config.reservoirs import InflowSettings, StorageNow
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.outlook import record_outlook
from droughtatlas.reservoir.supply import record_inflow
from droughtatlas.reservoir.traces import MONTHS, month_before, percentiles, traces_of
from droughtatlas.seeds import stream
from droughtatlas.timesteps.coarsening import flow_record
from validation.markdown import table

DAILY_FILE = "data/flow_taiwan/reservoir_daily_2003_2021.csv"
DRY_SEASON_STARTS = (10, 11, 12, 1)
# Like a river of Taiwan: steady recession in winter, and typhoons that forget the month before.
_LOG_MEANS = np.log([15, 20, 20, 25, 30, 60, 60, 70, 100, 50, 30, 25])
_LOG_SPREADS = np.array([0.4, 0.5, 0.5, 0.6, 0.6, 0.6, 0.7, 0.9, 0.9, 0.7, 0.5, 0.4])
_CORRELATIONS = np.array([0.8, 0.7, 0.7, 0.6, 0.5, 0.3, 0.1, 0.1, 0.1, 0.3, 0.6, 0.8])


def hindcasts(inflow: Inflow) -> pd.DataFrame:
    """A row for each first of a month and each lead, of one and of six months, that is known."""
    record, rows = inflow.with_partial_years(), []
    flows, periods = record.volumes.ravel(), record.volumes.shape[1]
    for place, date in enumerate(record.dates()[:-1]):
        year, period = record.first_year + place // periods, place % periods
        if not date.endswith("-01") or np.isnan(month_before(record, year, period)).any():
            continue
        now = StorageNow(date=datetime.date.fromisoformat(date), storage=0)
        outlook, plain = record_outlook(now, inflow).traces, traces_of(record, period, year).ahead
        for months in (1, 6):
            count = months * periods // MONTHS
            observed = flows[place : place + count].sum()
            if place + count > len(flows) or np.isnan(observed):
                continue
            totals, usual = outlook[:, :count].sum(axis=1), plain[:, :count].sum(axis=1)
            low, high = percentiles(totals, (10, 90))
            scores = {"error": _crps(totals, observed), "plain_error": _crps(usual, observed)}
            outcome = {"below": observed < low, "above": observed > high}
            rows.append({"month": now.date.month, "months": months} | outcome | scores)
    return pd.DataFrame(rows)


def _crps(members: np.ndarray, observed: float) -> float:
    """The continuous ranked probability score, in the unit of the values. Less is better."""
    return np.abs(members - observed).mean() - np.abs(members - members[:, None]).mean() / 2


def in_band(rows: pd.DataFrame) -> float:
    """The share of the six-month inflows that fall in the 80% band."""
    six = rows[rows.months == 6]
    return 1 - six.below.mean() - six.above.mean()


def skill(rows: pd.DataFrame, months: int) -> float:
    """The share of climatology's error that the outlook removes."""
    own = rows[rows.months == months]
    return 1 - own.error.sum() / own.plain_error.sum()


def made_up_rivers(count: int, memory: float) -> Iterator[Inflow]:
    """Lognormal monthly records of 18 years. `memory` scales the correlation between months."""
    for number in range(count):
        noise = stream(1, "outlook", number).standard_normal(19 * MONTHS)
        for month, correlation in enumerate(np.resize(memory * _CORRELATIONS, len(noise))):
            noise[month] = (
                correlation * noise[month - 1] + np.sqrt(1 - correlation**2) * noise[month]
            )
        logs = _LOG_MEANS + _LOG_SPREADS * noise.reshape(-1, MONTHS)[1:]
        yield Inflow(np.exp(logs), "month", "1e6m3", 2001)


def taiwan_reservoirs(shared: Path) -> dict[str, Inflow]:
    """The ten-day inflow of five reservoirs, with gaps of up to a month filled."""
    record = flow_record(_daily_inflow(shared))
    settings = {
        site: InflowSettings(site=site, fill_days=31, step="dekad") for site in record.values
    }
    return {site: record_inflow(site, record, own)[0] for site, own in settings.items()}


def _daily_inflow(shared: Path) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore", category=da.DataWarning):
        return da.read_flow(shared / DAILY_FILE, columns={"value": "inflow_1e4m3"})


def score_table(cases: Iterable[tuple[str, pd.DataFrame]]) -> str:
    header = ["Inflow", "Hindcasts", "In the 80% band", "Below", "Above"]
    header += ["Skill, 6 months", "From October to January", "Skill, 1 month"]
    lines = []
    for name, rows in cases:
        six, dry_season = rows[rows.months == 6], rows[rows.month.isin(DRY_SEASON_STARTS)]
        shares = [in_band(rows), six.below.mean(), six.above.mean()]
        skills = [skill(rows, 6), skill(dry_season, 6), skill(rows, 1)]
        lines.append(
            [name, f"{len(six):,}", *(f"{s:.0%}" for s in shares), *(f"{s:+.0%}" for s in skills)]
        )
    return table(header, lines)


def shihmen_2020(shared: Path) -> str:
    """What the outlook said on 2020-11-01 about the next six months, and what came."""
    daily = pd.read_csv(shared / DAILY_FILE, index_col=["reservoir", "date"]).loc["Shimen"]
    winter, storage = daily["2020-11-01":"2021-04-30"], daily.storage_1e4m3
    lines = []
    for name, volume in (
        ("A normal year's", 87_000),
        ("As it was released", winter.outflow_1e4m3.mean() * 365),
    ):
        existing = {
            "capacity": 20_000,
            "demands": {"name": "release", "volume": volume},
            "storage_now": {"date": "2020-11-01", "storage": storage["2020-11-01"]},
        }
        # The record is cut at that day, so nothing that came later can be seen.
        known = _daily_inflow(shared)[:"2020-10-31"]
        results = da.size_reservoir(
            known, site="Shimen", fill_days=31, step="dekad", existing=existing
        )
        row = results.tables["outlook"].set_index("date").loc["2021-05-01"]
        ranges = [
            " / ".join(f"{row[f'{what}_p{percent}']:,.0f}" for percent in (10, 50, 90))
            for what in ("inflow", "storage")
        ]
        lines.append([f"{name} ({volume:,.0f})", *ranges, f"{row.chance_dry_so_far:.0%}"])
    usual = traces_of(results.study.basis.inflow.with_partial_years(), period=30).ahead[:, :18]
    plain = " / ".join(f"{total:,.0f}" for total in percentiles(usual.sum(axis=1), (10, 50, 90)))
    lines.append(["Climatology", plain, "", ""])
    came = (winter.inflow_1e4m3.sum(), storage["2021-05-01"])
    lines.append(["What happened", *(f"{volume:,.0f}" for volume in came), ""])
    return table(
        ["Release", "Inflow, 10 / 50 / 90%", "Storage on 2021-05-01", "Dry by then"], lines
    )


def main() -> None:
    cases = [
        (name, pd.concat(map(hindcasts, made_up_rivers(20, memory))))
        for name, memory in (("Synthetic, with memory", 1.0), ("Synthetic, without", 0.0))
    ]
    shared = os.environ.get("DROUGHTATLAS_TEST_DATA")
    if shared:
        cases += [(site, hindcasts(own)) for site, own in taiwan_reservoirs(Path(shared)).items()]
    print(score_table(cases))
    print(shihmen_2020(Path(shared)) if shared else "Real records need DROUGHTATLAS_TEST_DATA.")


if __name__ == "__main__":
    main()
