import pandas as pd
import pytest
from project import ROOT

from droughtatlas.reservoir.inflow import Inflow, water_years


@pytest.fixture(scope="session")
def pai_shou():
    annual = pd.read_csv(ROOT / "resources/papers/shih_annual_inflow.csv").inflow_cms_day
    return Inflow(annual.to_numpy()[:, None], "year", "cms-day", 1960, 9)


@pytest.fixture(scope="session")
def shihmen(shared):
    table = pd.read_csv(shared / "data/flow_taiwan/shihmen_tenday_1985_2004.csv")
    flows = table.inflow_1e6m3.to_numpy().reshape(-1, 36)
    return water_years(flows, "dekad", "1e6m3", first_year=1985, year_start=9)[0]
