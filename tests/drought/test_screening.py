import numpy as np
import pytest
from gauges import network

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.network import index_table
from droughtatlas.drought.screening import index_notices, screen
from droughtatlas.errors import InputError


@pytest.fixture
def tables():
    stations, rainfall = network(6, years=30)
    return stations.assign(problem=""), rainfall


def test_every_gauge_left_out_has_its_reason(tables):
    stations, rainfall = tables
    gauge, summer = rainfall["station_id"], rainfall["month"].between(6, 8)
    rainfall.loc[100, "precip_mm"] = np.nan
    rainfall.loc[(gauge == "001") & summer, "precip_mm"] = 0
    rainfall.loc[gauge == "002", "precip_mm"] = 7.7
    stations.loc[3, "problem"] = "It has no coordinates."
    gauges, indexed = screen(stations, rainfall, Drought(), min_years=30)
    assert "359 valid months" in gauges.loc["000", "reason"]
    assert "August are above zero" in gauges.loc["001", "reason"]
    assert "longer drought.scale" in gauges.loc["001", "reason"]
    assert "no spread" in gauges.loc["002", "reason"]
    assert gauges.loc["003", "reason"] == "It has no coordinates."
    assert indexed.record.ids.tolist() == ["004", "005"]
    assert screen(stations, rainfall, Drought(scale=6), 30)[0].loc["001", "reason"] == ""


def test_the_period_cuts_the_record_before_it_is_counted(tables):
    gauges, indexed = screen(*tables, Drought(), min_years=20, period=(1981, 2030))
    assert (indexed.record.first_year, indexed.record.years) == (1981, 20)
    assert (gauges["valid_years"] == 20).all()
    with pytest.raises(InputError, match=r"No gauge can be used.*240 valid months in 1981-2030"):
        screen(*tables, Drought(), min_years=21, period=(1981, 2030))
    with pytest.raises(InputError, match=r"drought\.calibration.*no year"):
        screen(*tables, Drought(calibration=(1901, 1930)), min_years=20)


def test_misleading_values_are_flagged_and_told(tables):
    stations, rainfall = tables
    arid = (rainfall["station_id"] == "000") & (rainfall["month"] == 1) & (rainfall["year"] < 1987)
    unheard_of = (rainfall["station_id"] == "001") & (rainfall["year"] == 2000)
    rainfall.loc[arid | (unheard_of & (rainfall["month"] == 7)), "precip_mm"] = 0
    _, indexed = screen(stations, rainfall, Drought(scale=1, calibration=(1971, 1999)), 30)
    flags = index_table(indexed)["flag"].value_counts()
    assert (flags["rainless but not below 0"], flags["at the bound"]) == (16, 1)
    rainless, bounded = index_notices(indexed)
    assert rainless.startswith("In 16 months at 1 gauge no rain fell")
    assert "8.21" in bounded


def test_droughts_cut_short_by_many_gaps_are_told(tables):
    stations, rainfall = tables
    assert index_notices(screen(stations, rainfall, Drought(), 25)[1]) == []
    rainfall.loc[(rainfall["station_id"] == "002") & (rainfall.index % 23 == 0), "precip_mm"] = None
    [notice] = index_notices(screen(stations, rainfall, Drought(), 25)[1])
    assert notice.startswith("Gaps cut short") and "1 gauge (002)" in notice
