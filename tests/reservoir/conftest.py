import pandas as pd
import pytest
from project import ROOT

import droughtatlas as da
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import existing, figures
from droughtatlas.report.reservoir.section import supply_section
from droughtatlas.report.section import Picture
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


@pytest.fixture(scope="session")
def taiwan_daily(shared):
    file = shared / "data/flow_taiwan/reservoir_daily_2003_2021.csv"
    with pytest.warns(da.DataWarning, match="flagged"):
        return da.read_flow(file, columns={"value": "inflow_1e4m3"})


@pytest.fixture
def section(tmp_path, monkeypatch):
    """The report's section for some results. Its figures are drawn, but not saved."""
    monkeypatch.setattr(FigureFolder, "save", lambda *_: Picture(caption="", svg=""))
    return lambda results: supply_section("dam", results, FigureFolder(tmp_path, []))


@pytest.fixture
def no_figures(section, monkeypatch):
    """Figures take most of a small study's time."""
    for name in ("storage_yield", "rule_curves", "operation"):
        monkeypatch.setattr(figures, name, lambda *_: None)
    for name in ("outlook_fan", "history"):
        monkeypatch.setattr(existing, name, lambda *_: None)


@pytest.fixture
def findings(section, no_figures):
    """The section's answers for the first page."""
    return lambda results: [answer.text for answer in section(results).answers]
