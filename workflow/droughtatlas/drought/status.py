"""Where each gauge stands now."""

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.index import INDEX_BOUND, Zeros, standardized_index
from droughtatlas.drought.network import LATE_MONTHS, MonthlyRain
from droughtatlas.drought.record import IndexRecord
from droughtatlas.timesteps.dates import month_label
from droughtatlas.wording import counted, listed

SCALES = (1, 3, 6, 12)
_NOTABLE_LATE = 0.25


def index_at_scales(
    rain: MonthlyRain, calibrated: np.ndarray, zeros: Zeros
) -> dict[int, IndexRecord]:
    """The standard monthly SPI at each of `SCALES`, fitted to the years that are `calibrated`."""
    first, final = np.flatnonzero(calibrated)[[0, -1]]
    months = slice(12 * first, 12 * final + 12)
    indexes = (standardized_index(rain.mm, n, calibration=months, zeros=zeros) for n in SCALES)
    return {
        scale: IndexRecord(rain.ids, rain.first_year, index, calibrated)
        for scale, index in zip(SCALES, indexes, strict=True)
    }


def current_status(
    rain: MonthlyRain,
    record: IndexRecord,
    rated: pd.DataFrame,
    drought: Drought,
    stale_after_months: int = 0,
) -> pd.DataFrame:
    """Each gauge in the last month that it has a reading for."""
    gauges = np.arange(len(rain.ids))
    last = rain.mm.shape[1] - 1 - (~np.isnan(rain.mm))[:, ::-1].argmax(axis=1)
    status = pd.DataFrame(
        {
            "station_id": rain.ids,
            "month": [month_label(12 * rain.first_year + month) for month in last.tolist()],
            "stale": last.max() - last > stale_after_months,
        }
    )
    for scale, spi in index_at_scales(rain, record.calibrated, drought.zeros).items():
        status[f"spi_{scale}"] = spi.index[gauges, last]

    step = (last + 1) // record.months_per_step - 1
    ending = pd.DataFrame({"station_id": rain.ids, "end": record.month_label(step)})
    ongoing = ending.merge(rated, how="left", on=["station_id", "end"])
    unknown = np.isnan(record.index[gauges, step])
    status["at_bound"] = (status.filter(like="spi_").abs() >= INDEX_BOUND).any(axis=1)
    status["as_of"] = ending["end"]
    status["in_drought"] = ongoing["start"].notna().astype("boolean").mask(unknown)
    status["since"] = ongoing["start"]
    status = status.join(ongoing[["duration", "magnitude"]]).join(
        ongoing.filter(like="return_period")
    )
    before_start = step - ongoing["duration"].fillna(0).to_numpy(dtype=int)
    status["after_gap"] = status["since"].notna() & np.isnan(record.index[gauges, before_start])
    return status


def status_notices(now: pd.DataFrame) -> list[str]:
    """Warnings about the table of `current_status`."""
    notices = []
    if len(cut := now.loc[now["after_gap"] & ~now["stale"], "station_id"]):
        notices.append(
            f"The present drought follows a gap at {counted(len(cut), 'gauge')} ({listed(cut)}), "
            "so it may be much longer and rarer than tables/now.csv says. Fill the gap if you can."
        )
    months = pd.PeriodIndex(now["month"], freq="M")
    late = now["stale"] & (months >= months.max() - LATE_MONTHS)
    current = int((~now["stale"]).sum())
    if late.sum() > _NOTABLE_LATE * (late.sum() + current):
        notices.append(
            f"Readings up to {months.max()} are in at only {counted(current, 'gauge')}. Another "
            f"{late.sum():,} end up to {LATE_MONTHS} months earlier, and so count as stale and "
            "have no outlook. Add their readings, or set report.stale_after_months."
        )
    return notices
