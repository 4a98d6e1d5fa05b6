"""Return levels, N-year volumes and the verdict on long droughts, against figures by hand."""

import numpy as np
import pandas as pd
import pytest

from droughtatlas.streamflow.drought_study import DroughtSettings, study_droughts
from droughtatlas.streamflow.droughts import find_droughts, return_levels
from droughtatlas.streamflow.layout import Header
from droughtatlas.streamflow.multiyear import volume_frequency
from droughtatlas.streamflow.review import understates


def test_years_without_readings_do_not_make_droughts_rarer():
    rng = np.random.default_rng(1)
    ensemble, record = rng.gamma(3, 1, (2, 50, 12)), rng.gamma(3, 1, (1, 30, 12))
    with_blank_years = np.concatenate([record, np.full_like(record, np.nan)], axis=1)
    plain, padded = (
        return_levels(*find_droughts(ensemble, flows, 3), np.array([5.0, 20]))["record"]
        for flows in (record, with_blank_years)
    )
    np.testing.assert_allclose(padded, plain)


def test_the_volume_of_a_rate_counts_the_days_of_each_month():
    """Each year has 1 m3/s in February and 3 m3/s in the other months."""
    flows = np.tile([3.0, 1, *[3] * 10], (1, 20, 1))
    header = Header("month", "m3/s", ["a"], "hec4", years=20, realizations=1)
    settings = DroughtSettings(3, "upper", False, [10], [1, 3], paper=False, seed=1)
    table = study_droughts(header, lambda site: [flows], None, settings, "a").tables["volumes"]
    assert set(table["unit"]) == {"cms-day"}
    np.testing.assert_allclose(table["volume"], table["years"] * (28 + 3 * 337))


def test_a_persistent_record_has_more_spread_than_it_shows():
    """Chow's correction, with the variance of a mean summed from the whole correlation matrix."""
    logs = 2 + 0.2 * np.sin(np.arange(12) / 2)
    flows = 10 ** logs[None]
    table = volume_frequency(flows, flows, [1], np.random.default_rng(1)).set_index("probability")
    lag1 = np.corrcoef(logs[:-1], logs[1:])[0, 1]
    of_mean = (lag1 ** np.abs(np.subtract.outer(range(12), range(12)))).mean()
    sd = logs.std() / np.sqrt(1 - of_mean)
    found = np.log10(table[table["method"] == "lognormal"]["volume"][0.05])
    assert (logs.mean() - found) / 1.644854 == pytest.approx(sd, rel=0.02)
    assert sd > 1.3 * logs.std(ddof=1)


@pytest.mark.parametrize(("months", "is_long"), [(6, False), (12, True)])
def test_a_drought_of_one_year_is_long(months, is_long):
    checks = {"statistic": "least_volume", "months": [months, 24], "verdict": ["too high", "kept"]}
    assert understates(pd.DataFrame(checks)) == is_long
