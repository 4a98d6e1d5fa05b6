"""Where each gauge stands now."""

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.index import INDEX_BOUND, Zeros, standardized_index
from droughtatlas.drought.network import LATE_MONTHS, MonthlyRain
from droughtatlas.drought.record import IndexRecord
from droughtatlas.language import say
from droughtatlas.timesteps.dates import month_label, month_number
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
    month: str | None = None,
) -> pd.DataFrame:
    """Each gauge at its last reading up to `month`, which by default is the last of any gauge.

    `rated` has the droughts as far as they had come by then. A gauge that opened later has no row.
    """
    read = ~np.isnan(rain.mm)
    columns = np.arange(read.shape[1])
    present = month_number(month) - 12 * rain.first_year if month else columns[read.any(axis=0)][-1]
    read &= columns <= present
    last = columns[-1] - read[:, ::-1].argmax(axis=1)
    gauges = np.flatnonzero(read.any(axis=1) & (last + 1 >= record.months_per_step))
    ids, last = rain.ids[gauges], last[gauges]
    status = pd.DataFrame(
        {
            "station_id": ids,
            "month": [month_label(12 * rain.first_year + column) for column in last.tolist()],
            "stale": present - last > stale_after_months,
        }
    )
    for scale, spi in index_at_scales(rain, record.calibrated, drought.zeros).items():
        status[f"spi_{scale}"] = spi.index[gauges, last]

    step = (last + 1) // record.months_per_step - 1
    ending = pd.DataFrame({"station_id": ids, "end": record.month_label(step)}, dtype="str")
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
    return status.assign(spi=record.index[gauges, step], deficit_mm=ongoing.get("deficit_mm"))


def status_notices(now: pd.DataFrame, names: pd.Series | None = None) -> list[str]:
    """Warnings about the table of `current_status`. `names` has the gauges' names by id."""
    notices = []
    is_cut = now["after_gap"] & ~now["stale"] & now["return_period_years"].notna()
    if len(cut := now.loc[is_cut, "station_id"]):
        notices.append(
            say(
                "The present drought follows a gap at {gauges} ({names}), so it may be much "
                "longer and rarer than tables/now.csv says. Fill the gap if you can.",
                gauges=counted(len(cut), "gauge"),
                names=listed(cut if names is None else names[cut]),
            )
        )
    months = pd.PeriodIndex(now["month"], freq="M")
    late = now["stale"] & (months >= months.max() - LATE_MONTHS)
    current = int((~now["stale"]).sum())
    if late.sum() > _NOTABLE_LATE * (late.sum() + current):
        notices.append(
            say(
                "Readings up to {month} are in at only {gauges}. Another {late:,} end up to "
                "{months} months earlier, and so count as stale and have no outlook. Add their "
                "readings, or set report.stale_after_months.",
                month=months.max(),
                gauges=counted(current, "gauge"),
                late=late.sum(),
                months=LATE_MONTHS,
            )
        )
    return notices


def early_notices(rain: MonthlyRain, month: str, names: pd.Series) -> list[str]:
    """A warning about the gauges that have readings after the network's `month`."""
    later = rain.mm[:, month_number(month) - 12 * rain.first_year + 1 :]
    early = names[rain.ids[~np.isnan(later).all(axis=1)]]
    if early.empty:
        return []
    return [
        say(
            "The present state is that of {month}, the latest month that most gauges have "
            "reported. Later readings are in at only {gauges} ({names}). Set report.month for "
            "another month.",
            month=month,
            gauges=counted(len(early), "gauge"),
            names=listed(early),
        )
    ]
