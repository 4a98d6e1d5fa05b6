"""From a user's file to volumes by water year."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from droughtatlas.config.reservoirs import Reservoir, Sizing
from droughtatlas.intake.flow import read_flow
from droughtatlas.reservoir.demands import seasons_of
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.sequent_peak import sequent_peak
from droughtatlas.reservoir.supply import record_inflow

DAYS = pd.date_range("1999-01-01", "2002-12-31", name="date")
FLOW = pd.Series(np.random.default_rng(1).lognormal(size=len(DAYS)), DAYS, name="flow")
FIRST_DAY = {
    "day": DAYS,
    "dekad": DAYS - pd.to_timedelta(DAYS.day - 1 - np.minimum((DAYS.day - 1) // 10, 2) * 10, "D"),
    "month": DAYS.to_period("M").start_time,
}


@pytest.fixture
def read(tmp_path):
    def read(flows, **settings):
        flows.to_csv(tmp_path / "inflow.csv")
        reservoir = Reservoir(inflow=tmp_path / "inflow.csv", **settings)
        record = read_flow(reservoir.inflow, reservoir.format, reservoir.units)
        inflow, notices = record_inflow("dam", record, reservoir)
        return inflow, " ".join(notices)

    return read


@pytest.mark.parametrize("step", FIRST_DAY)
@pytest.mark.parametrize(
    ("unit", "per_cms_day"),
    [("m3/s", None), ("cms-day", 1), ("m3", 86400), ("1e4m3", 8.64), ("1e6m3", 0.0864)],
)
def test_every_step_and_unit_keeps_all_the_water(read, step, unit, per_cms_day):
    periods = FLOW.groupby(FIRST_DAY[step].rename("date"))
    flows = periods.sum() * per_cms_day if per_cms_day else periods.mean()
    inflow, notices = read(flows, units=unit, year_start=9, step="month", volume_unit="cms-day")
    monthly = FLOW["1999-09":"2002-08"].resample("MS").sum()
    np.testing.assert_allclose(inflow.volumes.ravel(), monthly, rtol=1e-12)
    assert inflow.dates()[:-1] == monthly.index.strftime("%Y-%m-%d").tolist()
    assert "(1998 and 2002)" in notices
    every_month = inflow.with_partial_years().volumes.ravel()
    np.testing.assert_allclose(every_month[4:-8], FLOW.resample("MS").sum(), rtol=1e-12)


def test_volumes_keep_their_unit_and_rates_become_millions(read):
    assert read(FLOW, units="1e4m3")[0].unit == "1e4m3"
    inflow, _ = read(FLOW * 0 + 10, units="m3/s")
    assert inflow.unit == "1e6m3"
    assert inflow.annual == pytest.approx([315.36, 316.224, 315.36, 315.36])


@pytest.mark.parametrize(("year_start", "days"), [(1, [365, 366, 365]), (9, [366, 365, 365])])
def test_an_annual_rate_counts_the_days_of_its_water_year(read, year_start, days):
    flows = pd.Series(1.0, pd.Index([1999, 2000, 2001], name="year"), name="flow")
    inflow, _ = read(flows, units="m3/s", volume_unit="cms-day", year_start=year_start)
    assert inflow.annual == pytest.approx(days)


def test_a_year_that_lacks_only_its_leap_day_is_partial(read):
    inflow, _ = read(FLOW.drop(pd.Timestamp("2000-02-29")), units="m3/s")
    assert inflow.gaps == [2000]


@pytest.mark.parametrize("step", FIRST_DAY)
def test_a_steady_river_needs_no_storage_for_its_own_flow(read, step):
    inflow, _ = read((FLOW * 0 + 10).groupby(FIRST_DAY[step].rename("date")).mean(), units="m3/s")
    assert sequent_peak(inflow, seasons_of(Sizing(), inflow), 315.36).storage == 0


def test_gaps_are_reported_and_filled_only_on_request(read):
    flows = FLOW.mask(DAYS.isin(pd.to_datetime(["2000-05-02", "2000-05-03", "2001-07-01"])))
    inflow, notices = read(flows, units="cms-day")
    assert inflow.gaps == [2000, 2001]
    assert "leave out 2000 and 2001" in notices
    inflow, notices = read(flows, units="cms-day", fill_days=1)
    assert inflow.gaps == [2000]
    assert inflow.volumes[2, 181] == pytest.approx(min(FLOW["2001-06-30"], FLOW["2001-07-02"]))
    assert "1 of the days" in notices


def test_seasonal_settings_run_from_january_whatever_the_water_year():
    inflow = Inflow(np.ones((2, 36)), "dekad", "1e6m3", year_start=12)
    lake = {
        "depth_mm": [0] * 11 + [310],
        "empty_area_km2": 1,
        "full_area_km2": 5,
        "full_storage": 8,
    }
    seasons = seasons_of(Sizing(demand=[7] + [0] * 11, evaporation=lake), inflow)
    assert seasons.demand[:7] * 31 == pytest.approx([0, 0, 0, 10, 10, 11, 0])
    assert seasons.loss[:4] == pytest.approx([0.1, 0.1, 0.11, 0])
    assert seasons.loss_rate[:4] == pytest.approx([0.05, 0.05, 0.055, 0])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"demand": [1, 2, 3]}, "Give 12"),
        ({"demand": [0] * 12}, "All values are 0"),
        ({"capacities": 5, "dead_storage": 5}, "total capacities"),
        ({"flood_storage": [1] * 12}, "existing.flood_storage"),
        ({"units": "m3"}, "describes a file"),
        ({"two_yields": {"firm": 1, "secondary": 1, "failure_years": 3}}, "Use 'failures'"),
        ({"two_yields": {"firm": 1, "secondary": 1, "requested": 1}}, "less than the two"),
    ],
)
def test_settings_that_cannot_be_meant(settings, message):
    with pytest.raises(ValidationError, match=message):
        Reservoir(inflow={"streamflow": "river"}, **settings)
