"""SPEI beside SPI, month by month and at present, for gauges and areas alike."""

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.index import running_total
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.status import SCALES, index_at_scales
from droughtatlas.heat.evaporation import calendar_means
from droughtatlas.heat.index import BOUND, BalanceFit
from droughtatlas.timesteps.dates import month_label, month_number

DROUGHT = -1.0
NOTABLE = 0.25
"""Half the width of a drought class."""


def index_tables(
    rain: MonthlyRain,
    pet: np.ndarray,
    drought: Drought,
    month: str,
    stale_after_months: int,
    **more: np.ndarray,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per series and month; and a row per series and scale for its last month up to `month`.

    `pet` and the further columns in `more` are arrays like `rain.mm`.

    SPEI and SPI also differ because they fit different distributions, to years that may differ.
    So heat is blamed only as far as SPEI would be higher with the usual PET of the season.
    """
    calibrated = rain.years_within(drought.calibration)
    balance = rain.mm - pet
    has_both = np.isfinite(balance)
    usual = calendar_means(np.where(has_both & np.repeat(calibrated, 12), pet, np.nan))
    extra = pet - np.tile(usual, len(calibrated))
    begun = np.logical_or.accumulate(has_both, axis=1)
    cells = np.nonzero(begun & np.logical_or.accumulate(has_both[:, ::-1], axis=1)[:, ::-1])
    asked = month_number(month) - 12 * rain.first_year
    so_far = has_both & (np.arange(balance.shape[1]) <= asked)
    rows = np.flatnonzero(so_far.any(axis=1))
    last = balance.shape[1] - 1 - so_far[rows, ::-1].argmax(axis=1)
    latest = {
        "station_id": rain.ids[rows],
        "month": pd.array([month_label(12 * rain.first_year + n) for n in last.tolist()], "str"),
        "stale": asked - last > stale_after_months,
    }
    spei, spi, now = {}, {}, []
    for scale, record in index_at_scales(rain, calibrated, drought.zeros).items():
        sums, extra_mm = running_total(balance, scale), running_total(extra, scale)
        fit = BalanceFit.of(sums, calibrated)
        index = fit.standardize(sums)
        spei[f"spei_{scale}"], spi[f"spi_{scale}"] = index[cells], record.index[cells]
        columns = {
            "spi": record.index,
            "spei": index,
            "spei_usual_pet": fit.standardize(sums + extra_mm),
            "extra_pet_mm": extra_mm,
        }
        at_last = {name: values[rows, last] for name, values in columns.items()}
        now.append(pd.DataFrame(latest | {"scale": scale} | at_last))
    at_bound = (np.abs([spei[f"spei_{scale}"] for scale in SCALES]) >= BOUND).any(axis=0)
    months = pd.DataFrame(
        {
            "station_id": pd.Categorical.from_codes(cells[0], rain.ids),
            "year": rain.first_year + cells[1] // 12,
            "month": cells[1] % 12 + 1,
            "pet_mm": pet[cells],
            **spei,
            **spi,
            **{name: values[cells] for name, values in more.items()},
            "flag": pd.Categorical.from_codes(at_bound.astype(int), ["", "at the bound"]),
        }
    )
    present = pd.concat(now).sort_index(kind="stable").reset_index(drop=True)
    by_rain_alone = np.fmin(present["spi"], present["spei_usual_pet"])
    is_worse = (present["spei"] <= DROUGHT) & (present["spei"] <= by_rain_alone - NOTABLE)
    return months, present.assign(worse=is_worse)
