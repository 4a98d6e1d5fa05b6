"""PET and SPEI against R, published examples and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

import droughtatlas as da
from droughtatlas.heat.index import BOUND, BalanceFit
from validation.heat import against_r

MONTHS = pd.date_range("1981-01", "2020-12", freq="MS")
RAIN = pd.Series(np.random.default_rng(0).gamma(9, 10, len(MONTHS)), MONTHS)


def steady(celsius, months=MONTHS):
    return pd.Series(float(celsius), months)


def test_pet_and_spei_agree_with_r(shared):
    for name, differences in against_r(shared / "reference/spei").items():
        assert len(differences) > 380
        assert differences.max() < (3 if name.startswith("PET") else 1e-5), name


def test_hargreaves_gives_the_example_of_fao_56():
    """Example 20: Lyon in July, 5.0 mm a day."""
    assert da.pet(45.72, tmax=steady(26.6), tmin=steady(14.8))["2001-07-01"] / 31 == pytest.approx(
        5.0, abs=0.06
    )


def test_thornthwaite_at_the_equator_has_its_closed_form():
    """At 20 °C the heat index is 97.88 and the power 2.141; each day has twelve hours."""
    daily = da.pet(0, tmean=steady(20)) / MONTHS.days_in_month
    assert daily.to_numpy() == pytest.approx(16 / 30 * (200 / 97.88) ** 2.141, rel=1e-3)


def test_the_south_has_its_summer_in_january_and_the_polar_night_no_evaporation():
    places = {"south": -35, "north": 35, "arctic": 80}
    warm = pd.DataFrame(20.0, MONTHS, places)
    for found in (da.pet(places, tmean=warm), da.pet(places, tmax=warm, tmin=warm - 8)):
        assert (found.loc["2001-01-01"] > found.loc["2001-07-01"]).tolist() == [True, False, False]
        assert found.loc["2001-12-01", "arctic"] == 0


def test_frost_gives_zero_and_a_gap_stays_a_gap():
    cold = steady(-25)
    cold.iloc[5] = np.nan
    for found in (da.pet(60, tmean=cold), da.pet(60, tmax=cold + 3, tmin=cold - 3)):
        assert found.isna().tolist() == cold.isna().tolist() and found.max() == found.min() == 0


def test_daily_temperatures_give_the_pet_of_their_monthly_means():
    days = pd.date_range("2000-01-01", "2001-12-31")
    daily = pd.Series(np.random.default_rng(1).normal(20, 3, len(days)), days).drop(days[40:43])
    monthly = daily.resample("MS").mean()
    assert da.pet(24, daily).to_numpy() == pytest.approx(da.pet(24, monthly).to_numpy())


@pytest.mark.parametrize("shape", [-0.25, 0.0, 0.2])
def test_a_planted_logistic_gives_its_normal_deviates(shape):
    chance = (np.arange(3000) + 0.5) / 3000
    logit = special.logit(chance)
    sums = np.repeat(-40 + 30 * (-np.expm1(-shape * logit) / shape if shape else logit), 12)[None]
    index = BalanceFit.of(sums, np.ones(3000, dtype=bool)).standardize(sums)[0, ::12]
    assert index[60:-60] == pytest.approx(special.ndtri(chance[60:-60]), abs=0.02)


@pytest.mark.parametrize("skew", [1, -1])
def test_both_tails_stay_finite_beyond_the_end_of_the_distribution(skew):
    rain = 1000 + skew * RAIN**2 / 100
    rain.iloc[-2:] = [0, 5000]
    with pytest.warns(da.DataWarning, match="bound"):
        index = da.spei(rain, steady(80), 1, (1981, 2019))
    assert index.iloc[-2:].tolist() == [-BOUND, BOUND]


@pytest.mark.filterwarnings("ignore:SPEI is held")
def test_later_months_leave_a_calibrated_spei_unchanged():
    early = da.spei(RAIN[:"2010"], steady(80), 3)
    both = da.spei(RAIN, steady(80) + 5 * (MONTHS.year > 2010), 3, (1981, 2010))
    pd.testing.assert_series_equal(both[:"2010"], early)


@pytest.mark.parametrize("rain", [RAIN[:"1989"], 0 * RAIN])
def test_too_few_or_equal_sums_give_no_index(rain):
    with pytest.warns(da.DataWarning, match="no SPEI"):
        assert da.spei(rain, steady(80), 1).isna().all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: da.pet(24, tmax=steady(30)), "Give tmax and tmin"),
        (lambda: da.pet(121, steady(20)), "latitude"),
        (lambda: da.pet(24, steady(293)), "too hot"),
        (lambda: da.pet(24, steady(20 - 273)), "too cold"),
        (lambda: da.pet(24, tmax=steady(20), tmin=steady(28)), "swapped"),
        (lambda: da.spei(RAIN, steady(-80)), "negative"),
        (lambda: da.spei(RAIN.to_frame("a"), steady(80).to_frame("b")), "no column 'a'"),
    ],
)
def test_wrong_arguments_are_refused(call, words):
    with pytest.raises(da.InputError, match=words):
        call()
