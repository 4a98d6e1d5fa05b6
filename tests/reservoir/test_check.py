"""`check` refuses what a run would refuse, with the reservoir's name and the remedy."""

import numpy as np
import pandas as pd
import pytest
from project import ROOT

from droughtatlas.config.model import Config
from droughtatlas.errors import InputError
from droughtatlas.launcher.check import reservoirs

DAYS = pd.date_range("1999-01-01", "2002-12-31", name="date")
FLOW = pd.Series(np.random.default_rng(1).lognormal(size=len(DAYS)), DAYS, name="flow")
WANG = str(ROOT / "resources/papers/wang_monthly_statistics.csv")
SHIHMEN = "Tamsui at Shihmen"
NOW = {"date": "2003-01-01", "storage": 5}
BUILT = {"capacity": 9, "demands": {"name": "town", "volume": 30, "supply": [1, 0.5]}}
HUGE_LAKE = {"depth_mm": 900, "full_area_km2": 8, "full_storage": 1}


def check(**config):
    warnings = []
    return "\n".join(reservoirs.check(Config(**config), warnings)), warnings


def check_record(folder, flows, **settings):
    flows.to_csv(folder / "inflow.csv")
    return check(reservoirs={"dam": {"inflow": folder / "inflow.csv", "units": "m3/s"} | settings})


def check_generated(generator, **settings):
    dam = {"inflow": {"streamflow": "river"}, "site": SHIHMEN} | settings
    return check(streamflow={"river": generator}, reservoirs={"dam": dam})


@pytest.mark.parametrize(
    ("flows", "settings", "message"),
    [
        (FLOW, {"units": None}, "does not state its unit"),
        (FLOW[:300], {}, "no complete water year"),
        (FLOW * 0, {}, "mean inflow"),
        (FLOW.to_frame("upper").assign(lower=1.0), {}, "Set 'site' to one of"),
        (FLOW, {"site": "flw"}, "Did you mean 'flow'"),
        (FLOW.resample("MS").mean(), {"step": "dekad"}, "cannot be split"),
        (FLOW, {"two_yields": {"firm": 1, "secondary": 1, "failure_years": 1962}}, "1999 to 2002"),
        (FLOW, {"two_yields": {"firm": 1, "secondary": 1, "failures": 4}}, "of only 4"),
        (FLOW, {"evaporation": HUGE_LAKE}, "1e6m3"),
        (FLOW, {"existing": BUILT | {"rule_curves": {"a": 245}}}, "not water levels"),
        (FLOW, {"existing": BUILT | {"rule_curves": {"a": 3, "b": 4}}}, "highest curve first"),
        (FLOW, {"existing": BUILT | {"rule_curves": {"a": 4, "b": 3}}}, "there are 3 zones"),
        (FLOW, {"existing": BUILT | {"storage_now": NOW}}, "3 years .* the outlook needs 5"),
        (FLOW, {"existing": BUILT | {"storage_now": NOW}, "step": "year"}, "more than annual"),
    ],
)
def test_wrong_settings_on_a_record(tmp_path, flows, settings, message):
    with pytest.raises(InputError, match=rf"reservoirs\.dam.*{message}"):
        check_record(tmp_path, flows, **settings)


@pytest.mark.parametrize(
    ("years", "settings", "message"),
    [
        (5, {"site": "Tamsui at Shimen"}, f"Did you mean '{SHIHMEN}'"),
        (5, {"site": None}, "has 7 sites"),
        (5, {"step": "dekad"}, "cannot be split"),
        (1, {"year_start": 9}, "no complete water year"),
        (5, {"two_yields": {"firm": 1, "secondary": 1, "failures": 5}}, "of only 5"),
        (5, {"evaporation": HUGE_LAKE}, "would evaporate"),
        (5, {"existing": BUILT | {"rule_curves": {"a": 245}}}, "not water levels"),
        (1, {"existing": BUILT | {"storage_now": NOW}}, "Generate more years"),
    ],
)
def test_wrong_settings_on_a_generator(years, settings, message):
    with pytest.raises(InputError, match=rf"reservoirs\.dam.*{message}"):
        check_generated({"statistics": WANG, "years": years}, **settings)


def test_the_site_is_listed_with_its_unit_span_and_mean(tmp_path):
    lines, _ = check_record(tmp_path, FLOW.to_frame("other").assign(weir=10.0), site="weir")
    assert "4 water years, 1999 to 2002, with a mean inflow of 315.58 million m3" in lines
    assert "'weir'" in lines
    assert "1999-01-01 to 2002-12-31" in lines
    assert "10 m3/s" in lines
    assert "other" not in lines


def test_a_generators_site_is_listed_and_its_record_is_screened(tmp_path):
    months = pd.date_range("1991", periods=240, freq="MS", name="date")
    flows = pd.Series(np.random.default_rng(2).gamma(9, 1, 240), months, name=SHIHMEN)
    flows.drop(months[50]).to_csv(tmp_path / "flow.csv")
    lines, warnings = check_generated({"records": tmp_path / "flow.csv", "unit": "m3/s"})
    assert "100 synthetic futures of 100 water years from 'river'" in lines
    assert "from 1991-01 to 2010-12" in lines
    assert "1995" in warnings[0]


def test_the_sites_are_listed_before_a_refusal(tmp_path):
    FLOW[:300].to_csv(tmp_path / "inflow.csv")
    config = Config(reservoirs={"dam": {"inflow": tmp_path / "inflow.csv", "units": "m3/s"}})
    lines = reservoirs.check(config, [])
    assert "cannot be sized" in next(lines)
    assert "from 1999-01-01 to 1999-10-27" in next(lines)
    with pytest.raises(InputError, match="no complete water year"):
        next(lines)


def test_a_site_may_be_named_like_a_variable(tmp_path):
    flows = FLOW.to_frame("discharge_spec").assign(precipitation=1.0)
    assert "'discharge_spec'" in check_record(tmp_path, flows, site="discharge_spec")[0]


@pytest.mark.parametrize(("fill_days", "is_told"), [(0, True), (1, False)])
def test_max_missing_days_is_not_ignored_in_silence(tmp_path, fill_days, is_told):
    settings = {"format": {"max_missing_days": 3}, "fill_days": fill_days}
    _, warnings = check_record(tmp_path, FLOW.drop(DAYS[500]), **settings)
    assert ("'format.max_missing_days' is not used" in " ".join(warnings)) == is_told


def test_each_volume_is_printed_as_a_share_of_the_inflow(tmp_path):
    lake = {"depth_mm": 1000, "full_area_km2": 3.1558, "full_storage": 100}
    built = {"capacity": "15779 1e4m3", "demands": {"name": "town", "volume": "8 m3/s"}}
    lines, _ = check_record(tmp_path, FLOW * 0 + 10, existing=built, evaporation=lake)
    assert "Capacity: 157.79 million m3, or 50.0% of the mean annual inflow." in lines
    assert "Demand 'town': 252.29 million m3, or 79.9%" in lines
    assert "Evaporation when full: 3.1558 million m3, or 1.0%" in lines


def test_a_typing_error_in_a_systems_inflow_is_named_and_can_be_removed(tmp_path):
    FLOW.mask(DAYS == "2001-06-24", 5e6).to_csv(tmp_path / "inflow.csv")
    system = {"inflow": tmp_path / "inflow.csv", "units": "m3/s", "fill_days": 1}
    system["nodes"] = {"id": "dam", "site": "flow", "capacity": 20, "minimum_flow": "0.1 m3/s"}
    system["demands"] = {"name": "town", "at": "dam", "volume": 30}
    assert "5,000,000 at 'flow' (2001-06-24)" in " ".join(check(systems={"river": system})[1])
    lines, _ = check(systems={"river": system | {"format": {"remove": ["spike"]}}})
    mean = float(lines.split("mean inflow of ")[1].split()[0])
    assert mean == pytest.approx(FLOW.sum() * 0.0864 / 4, rel=0.01)
    assert "Minimum flow at 'dam': 3.1536 million m3" in lines


def test_volumes_that_seem_to_be_in_another_unit(tmp_path):
    settings = {"yields": [25], "existing": BUILT}
    assert "volume_unit" not in " ".join(check_record(tmp_path, FLOW, **settings)[1])
    _, warnings = check_record(tmp_path, FLOW, volume_unit="1e4m3", **settings)
    assert "'yields' and 'existing.demands' are less than 5% of the mean" in " ".join(warnings)
