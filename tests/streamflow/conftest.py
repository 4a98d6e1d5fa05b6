from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.timesteps.year import aggregate


@pytest.fixture(scope="session")
def papers():
    return Path(__file__).parents[2] / "resources/papers"


@pytest.fixture(scope="session")
def wang(papers):
    return Statistics.of(pd.read_csv(papers / "wang_monthly_statistics.csv"))


@pytest.fixture(scope="session")
def made_up():
    """Makes seasonal lognormal records whose sites move together and persist."""

    def make(step="month", sites=3, years=40, seed=0):
        periods = {"year": 1, "month": 12, "dekad": 36, "day": 365}[step]
        rng = np.random.default_rng(seed)
        shocks = rng.normal(size=(years * periods, 1)) + 0.5 * rng.normal(
            size=(years * periods, sites)
        )
        memory = 0.9 if step == "day" else 0.5
        logs = 0.4 * np.sqrt(1 - memory**2) * shocks
        for time in range(1, len(logs)):
            logs[time] += memory * logs[time - 1]
        season = np.sin(2 * np.pi * np.arange(periods) / periods)
        flows = 20 * np.exp(logs.T.reshape(sites, years, periods) + season)
        return Record([f"0{site}" for site in range(sites)], step, 1981, flows)

    return make


@pytest.fixture(scope="session")
def by_month():
    def convert(days):
        months = aggregate(days.flows, "day", "month", "m3/s")
        return Record(days.sites, "month", days.first_year, months)

    return convert


@pytest.fixture(scope="session")
def delaware(shared):
    table = pd.read_csv(shared / "data/flow_delaware/flow.csv", index_col=0, parse_dates=True)
    return Record.of(table, "day")
