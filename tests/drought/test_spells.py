"""Which droughts rest on zeros that may be missing readings."""

import gauges
import pandas as pd

from droughtatlas.config.analysis import Drought, LowRainfall
from droughtatlas.drought.spells import Spell, rests_on
from droughtatlas.study.gauges import screen_gauges
from droughtatlas.study.low_rainfall import dry_totals

JANUARY = 12 * 2000


def test_a_spell_counts_from_the_first_window_of_a_drought_to_its_end():
    droughts = pd.DataFrame(
        {"station_id": ["a", "b", "a"], "start": ["2000-05", "2000-05", None], "end": "2000-08"}
    )
    touched = [rests_on(droughts, [Spell("a", JANUARY + m, 1)], 2)[0] for m in range(12)]
    assert [month for month, found in enumerate(touched, 1) if found] == [3, 4, 5, 6, 7, 8]
    assert rests_on(droughts, [Spell("a", JANUARY + 11, 5)], 2).tolist() == [True, False, False]
    assert not rests_on(droughts, [Spell("a", JANUARY + 11, 4)], 2).any()
    assert not rests_on(droughts, [], 2).any() and not len(rests_on(droughts[:0], [], 2))


def test_both_kinds_of_suspect_zero_are_dated():
    stations, rainfall = gauges.network(3)
    stations["problem"] = ""
    rainfall.loc[rainfall.eval("station_id == '001' and year == 2000"), "precip_mm"] = 0
    totals = dry_totals(stations, rainfall, LowRainfall(months=[12], end_months=[12]), [10], seed=1)
    assert totals.suspect_zeros == (Spell("001", JANUARY + 11, 12),)
    quality = pd.DataFrame({"year": 2000, "month": [3, 4], "action": ["kept", "removed"]})
    quality = quality.assign(station_id="001", check="false_zero")
    screened = screen_gauges(stations, rainfall, quality, Drought(), min_years=30)
    assert screened.suspect_zeros == (Spell("001", JANUARY + 2, 1),)
