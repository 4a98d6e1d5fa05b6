"""Running totals and changing clocks give the months of the rain that they were made from."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.runoff import StormFiles, Subbasin
from droughtatlas.errors import InputError
from droughtatlas.intake.storm import read_storm_files
from droughtatlas.timesteps.running import refuse_running_totals


def showers(times, wet=0.4, seed=1):
    random = np.random.default_rng(seed)
    depths = random.gamma(1, 3, len(times)).round(1) * (random.random(len(times)) < wet)
    return pd.Series(depths, pd.Index(times, name="date"), name="A")


def by_month(rain, starts):
    sums = rain.groupby(starts.strftime("%Y-%m")).sum()
    return pytest.approx({("A", month): mm for month, mm in sums.items()})


@pytest.mark.parametrize(
    ("step", "count", "lag", "cycle", "day_starts"),
    [
        ("h", 59 * 24, "1h", "D", "0h"),
        ("h", 59 * 24, "0h", "D", "0h"),
        ("3h", 59 * 8, "3h", "D", "9h"),
        ("h", 90 * 24, "1h", "M", "0h"),
        ("D", 365, "0h", "M", "0h"),
        ("D", 3 * 365, "0h", "Y", "0h"),
        ("MS", 120, "0h", "Y", "0h"),
    ],
)
def test_totals_that_start_anew(saved, monthly, step, count, lag, cycle, day_starts):
    starts = pd.date_range("2001-01-01", periods=count, freq=step)
    rain = showers(starts + pd.Timedelta(lag))
    rain.iloc[0] *= day_starts == "0h"
    totals = rain.groupby((starts - pd.Timedelta(day_starts)).to_period(cycle)).cumsum().round(1)
    file = saved(totals.to_csv())
    with pytest.raises(InputError, match="running total"):
        monthly(file)
    assert monthly(file, cumulative=True) == by_month(rain, starts)
    assert sum(monthly(file, cumulative=False).values()) == pytest.approx(totals.sum())


def test_a_first_total_at_midnight_is_of_the_day_before(saved, monthly):
    """So it is in ERA5-Land."""
    starts = pd.date_range("2000-12-31", "2001-01-31 23:00", freq="h")
    rain = showers(starts + pd.Timedelta("1h"))
    totals = rain.groupby(starts.date).cumsum().round(1)["2001":]
    assert monthly(saved(totals.to_csv()), cumulative=True) == by_month(rain[24:], starts[24:])


def test_the_rain_over_a_gap_or_an_emptied_gauge_is_unknown(saved, monthly):
    rain = showers(pd.date_range("2001-01-01", "2001-04-30"), wet=1)
    totals = rain.cumsum()
    totals["2001-03-12":] -= totals["2001-03-11"]
    totals["2001-03-20":] -= totals["2001-03-19"]
    file = saved(totals.drop("2001-01-31").round(1).to_csv())
    assert monthly(file, cumulative=True) == by_month(rain["2001-04":], rain["2001-04":].index)


@pytest.mark.parametrize(("step", "count"), [("h", 200), ("D", 90), ("MS", 36)])
def test_true_rain_is_not_taken_for_a_running_total(step, count):
    """Not even in short records with a wet season that builds up for ten months."""
    gauges, times = 2000, pd.date_range("2001", periods=count, freq=step).to_numpy()
    season = 1 + np.arange(count) % 12
    rain = np.random.default_rng(2).gamma(4, season, (gauges, count)).ravel()
    site = np.repeat(np.arange(gauges), count)
    assert refuse_running_totals(site, np.tile(times, gauges), rain, ["A"] * gauges) is None


def test_a_storm_and_a_frame_of_running_totals(saved):
    rain = showers(pd.date_range("2001-08-01", periods=48, freq="h"), wet=0.8)
    rain.iloc[0] = 0
    file, basins = saved(rain.cumsum().to_csv()), [Subbasin(id="A", area_km2=1, k_hours=1)]
    with pytest.raises(InputError, match="running total"):
        read_storm_files(StormFiles(rain=file), basins)
    read, _, _ = read_storm_files(StormFiles(rain=file, format={"cumulative": True}), basins)
    assert read.A.tolist() == pytest.approx(rain.tolist())
    with pytest.raises(InputError, match="running total"):
        da.spi(rain.cumsum())


@pytest.mark.parametrize(
    ("zone", "step"),
    [("Europe/Berlin", "h"), ("America/Santiago", "h"), ("America/Denver", "30min")],
)
def test_a_clock_with_summer_time(saved, monthly, zone, step):
    """The repeated hour has the same rain twice, which must not pass for a copied row."""
    times = pd.date_range("2021-03-01", "2021-12-01", freq=step, tz=zone, inclusive="left")
    rain = showers(times.tz_localize(None))
    rain[rain.index.duplicated(keep=False)] = 2.5
    assert monthly(saved(rain.to_csv())) == by_month(rain, rain.index)


def test_rows_that_were_copied_are_no_change_of_the_clock(saved, monthly):
    rain = showers(pd.date_range("2021-10-01", periods=31 * 24, freq="h"), wet=1)
    copies = [rain.loc["2021-10-31"], rain[["2021-10-13 02:00", "2021-10-17 14:00"]]]
    assert monthly(saved(pd.concat([rain, *copies]).to_csv())) == by_month(rain, rain.index)
