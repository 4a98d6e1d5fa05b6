"""The example, from its gauges and thermometers to its dam."""

import pandas as pd
import pytest
from project import ROOT

from droughtatlas.config.load import load_config
from droughtatlas.launcher.check.catchments import flow_of
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.reservoir.supply import catchment_inflow


def river_and_dam(rain, file):
    rain.to_csv(file, index=False)
    config = load_config(ROOT / "config/config.yaml", {"rainfall": {"records": str(file)}})
    config = config.model_copy(update={"areas": {"basins": config.areas["basins"]}})
    river, dam = flow_of(config, "upper"), config.reservoirs["upper-dam"]
    inflow = catchment_inflow("upper-dam", [river], dam)
    return river, RecordAnalysis("upper-dam", inflow, dam).results().tables["now"].iloc[0]


def test_a_dry_month_at_the_gauges_reaches_the_reservoir(tmp_path):
    rain = pd.read_csv(ROOT / "resources/example/rainfall.csv")
    rain = rain[rain["station_id"] <= "S16"]  # the north, where the basin lies
    river, usual = river_and_dam(rain, tmp_path / "usual.csv")
    rain.loc[(rain["year"] == 2025) & (rain["month"] == 12), "precip_mm"] = 2
    drier_river, dry = river_and_dam(rain, tmp_path / "dry.csv")

    assert river.score("unseen_years", "kge") > 0.85 and usual["modelled"]
    change = drier_river.flow / river.flow
    assert change.iloc[-1] < 0.5
    assert change.iloc[:-1].to_numpy() == pytest.approx(1, abs=0.02)
    assert dry["recent_inflow_share"] < 1 < usual["recent_inflow_share"]
    assert dry["chance_dry_6"] > usual["chance_dry_6"] + 0.1
