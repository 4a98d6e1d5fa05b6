"""Flow records."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.sources import expand
from droughtatlas.units import VOLUME_IN_M3, FlowUnit

Step = Literal["day", "dekad", "month", "year"]


@dataclass(frozen=True)
class FlowRecord:
    values: pd.DataFrame
    step: Step
    unit: FlowUnit | None
    notices: list[str] = field(default_factory=list)


def read_flow(
    sources: Sequence[Path], layout: FileFormat, unit: FlowUnit | None = None
) -> FlowRecord:
    t = pd.concat(pd.read_csv(f) for f in expand(sources)).reset_index(drop=True)
    if "date" in t:
        dates = pd.to_datetime(t["date"])
    else:
        day = t.get("day", t.get("dekad", 1) * 10 - 9)
        dates = pd.to_datetime(
            pd.DataFrame({"year": t.year, "month": t.get("month", 1), "day": day})
        )
    t = t.drop(columns=["date", "year", "month", "day", "dekad"], errors="ignore").set_index(dates)
    header = t.columns[0]
    if "reservoir" in t:
        header = (layout.columns.value or ["inflow_1e4m3"])[0]
        t = t[t.flag.isna()].pivot(columns="reservoir", values=header)
    days = set(t.index.day)
    step: Step = "day" if days - {1, 11, 21} else "dekad" if days - {1} else "month"
    step = "year" if step == "month" and set(t.index.month) == {1} else step
    stated: Any = {"1e4m3": "1e4m3", "1e6m3": "1e6m3", "day": "cms-day"}.get(header.split("_")[-1])
    every = pd.date_range(t.index.min(), t.index.max())
    values = t.reindex(_starts(every, step, 1).unique()).astype(float)
    return FlowRecord(values, step, unit or layout.unit or stated)


def _starts(days: pd.DatetimeIndex, step: Step, year_start: int) -> pd.DatetimeIndex:
    day = {"day": days.day, "dekad": np.minimum((days.day - 1) // 10, 2) * 10 + 1}.get(step, 1)
    year = days.year - (days.month < year_start) * (step == "year")
    month = 1 if step == "year" else days.month
    return pd.DatetimeIndex(
        pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": day}))
    )


def coarsen(record: FlowRecord, step: Step, year_start: int = 1) -> FlowRecord:
    if step == record.step:
        return record
    index = record.values.index
    days = pd.date_range(f"{index[0].year - 1}", f"{index[-1].year + 1}-12-31")
    fine, coarse = _starts(days, record.step, 1), _starts(days, step, year_start)
    daily = record.values.reindex(fine)
    if record.unit in VOLUME_IN_M3:
        values = (
            daily.div(fine.value_counts()[fine].to_numpy(), axis=0)
            .groupby(coarse)
            .sum(skipna=False)
        )
    else:
        values = daily.groupby(coarse).mean(skipna=False)
    first, last = _starts(index[[0, -1]], step, year_start)
    return replace(record, values=values.loc[first:last], step=step)
