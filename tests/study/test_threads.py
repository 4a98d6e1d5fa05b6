"""The regions of a large network are fitted side by side."""

import gauges
import pandas as pd

import droughtatlas as da
from droughtatlas.api import rainfall
from droughtatlas.study.levels import fit_regions


def test_threads_change_no_table(monkeypatch):
    stations, rain = gauges.network(15, years=33, groups=3)
    rain = gauges.wide(rain.sample(frac=0.98, random_state=0))
    alone = da.analyse(stations, rain, **gauges.QUICK).tables
    monkeypatch.setattr(rainfall, "fit_regions", lambda *given: fit_regions(*given, threads=3))
    together = da.analyse(stations, rain, **gauges.QUICK).tables
    assert alone["regions"]["region"].nunique() == 3
    for name, table in alone.items():
        pd.testing.assert_frame_equal(together[name], table, check_exact=True, obj=name)
