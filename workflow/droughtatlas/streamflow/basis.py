"""What a generator is fitted to: a record, or published statistics."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.notices import warn_caller
from droughtatlas.streamflow.moments import Moments, previous
from droughtatlas.timesteps.coarsening import FlowRecord, coarsen, flow_record
from droughtatlas.timesteps.dates import period_start
from droughtatlas.timesteps.spacing import usual_gap
from droughtatlas.timesteps.year import DAYS, Step, is_leap_day, month_of, period_name, period_of

MIN_YEARS = 10
MIN_PAIRS = 5
MOMENTS = ("mean", "sd", "skew", "lag1")
LOG_MOMENTS = tuple(f"log_{name}" for name in MOMENTS)
STATISTICS_COLUMNS = ("month", "dekad", *MOMENTS, *LOG_MOMENTS, "innovation_skew")
"""What a table of statistics may have beside `site`."""


@dataclass(frozen=True)
class Record:
    """Observed flows of shape (site, year, period), with NaN in the gaps."""

    sites: list[str]
    step: Step
    first_year: int
    flows: np.ndarray
    modelled: np.ndarray | None = None
    """Where the flow comes, wholly or in part, from a model of the catchment."""

    @classmethod
    def of(cls, values: pd.DataFrame, step: Step) -> Self:
        """From a frame with a column per site and a date for each row, as flows by `step`.

        A finer frame is averaged, or summed if its ``attrs["unit"]`` is a volume. A coarser one
        is refused. 29 February is left out of flows by day.
        """
        if not isinstance(values.index, pd.DatetimeIndex) or values.index.hasnans or values.empty:
            raise InputError(
                "The frame does not have a date for every row.",
                "Give it a time index with set_index and pandas.to_datetime.",
            )
        if step not in DAYS:
            raise InputError(f"'{step}' is not a time step.", f"Use one of {', '.join(DAYS)}.")
        values = values.tz_localize(None).sort_index().astype(float)
        starts = period_start(values.index.to_numpy(), step)
        is_by_step = len(np.unique(starts)) == len(starts) and usual_gap(starts, step) == 1
        flows = coarsen(flow_record(values, step=step if is_by_step else None), step)
        warn_caller(flows.notices)
        return cls.laid_out(flows)

    @classmethod
    def laid_out(cls, record: FlowRecord) -> Self:
        """The same flows by year and period, at the record's own step."""
        values, step = record.values[~is_leap_day(record.values.index)], record.step
        dates = values.index
        period = period_of(dates, step)
        first_year = int(dates.year.min())
        flows = np.full(
            (values.shape[1], dates.year.max() - first_year + 1, len(DAYS[step])), np.nan
        )
        flows[:, dates.year - first_year, period] = values.to_numpy(dtype=float).T
        return cls(list(values.columns), step, first_year, flows)

    def table(self, filled: tuple[np.ndarray, np.ndarray] | None = None) -> pd.DataFrame:
        """A row for each site and period. `filled` is what `fill_gaps` returned."""
        site, year, period = np.indices(self.flows.shape).reshape(3, -1)
        table = pd.DataFrame({"site": np.array(self.sites)[site], "year": year + self.first_year})
        table["month"] = np.nan if self.step == "year" else month_of(self.step)[period] + 1
        if self.step == "dekad":
            table["dekad"] = period % 3 + 1
        gap = np.isnan(self.flows).ravel()
        drawn, median = filled or (self.flows, self.flows)
        present: np.ndarray | str = "observed"
        if self.modelled is not None:
            present = np.where(self.modelled.ravel(), "modelled", "observed")
        table = table.assign(
            flow=drawn.ravel(),
            status=np.where(gap, "filled" if filled else "missing", present),
            median_fill=np.where(gap, median.ravel(), np.nan),
        )
        # The array is padded to whole years, and the padding is no gap.
        time = year * self.flows.shape[2] + period
        return table[(time >= time[~gap].min()) & (time <= time[~gap].max())]

    def check(self) -> None:
        """Refuse a record that no generator can be fitted to."""
        periods = len(DAYS[self.step])
        if self.flows.ndim != 3 or self.flows.shape[::2] != (len(self.sites), periods):
            raise InputError(
                f"The flows have the shape {self.flows.shape}.",
                f"By {self.step}, they need the shape ({len(self.sites)}, years, {periods}).",
            )
        others = " Or leave the site out with 'sites'." if len(self.sites) > 1 else ""
        for site, flows in zip(self.sites, self.flows, strict=True):
            for least, values, what in (
                (MIN_YEARS, flows, "values"),
                (MIN_PAIRS, flows + previous(flows), "values that follow another"),
            ):
                counts = (~np.isnan(values)).sum(axis=0)
                if counts.min() < least:
                    raise InputError(
                        f"The record is too short: {period_name(counts.argmin(), len(counts))} "
                        f"has {counts.min()} {what}, and a generator needs {least}.",
                        "Give more years, or give regional 'statistics' to 'model: "
                        f"{'annual' if self.step == 'year' else 'thomas_fiering'}'.{others}",
                        place=f"site {site}",
                    )
            if np.allclose(np.nanmin(flows, axis=0), np.nanmax(flows, axis=0), rtol=1e-9, atol=0):
                raise InputError(
                    "The flows are the same in every year, so there is nothing random to model.",
                    "Check that this column holds flows: 'thomas_fiering' takes constant seasons, "
                    f"but no model takes a constant record.{others}",
                    place=f"site {site}",
                )


@dataclass(frozen=True)
class Statistics:
    """Published statistics by name, each of shape (site, period)."""

    sites: list[str]
    step: Step
    columns: dict[str, np.ndarray]

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """From a row for each site and period, indexed by row number."""
        step: Step = "dekad" if "dekad" in table else "month" if "month" in table else "year"
        table = table.assign(period=_periods(table))
        _check_values(table)
        sites, periods = list(table["site"].unique()), len(DAYS[step])
        for site, rows in table.groupby("site"):
            counts = np.bincount(rows["period"], minlength=periods)
            if (counts != 1).any():
                period = np.argmax(counts != 1)
                raise InputError(
                    f"There are {counts[period]} rows for {period_name(int(period), periods)}.",
                    "Give each site one row for each period of the year.",
                    place=f"site {site}",
                )
        wide = table.pivot(index="site", columns="period").loc[sites]
        names = [name for name in (*MOMENTS, *LOG_MOMENTS, "innovation_skew") if name in table]
        return cls(sites, step, {name: wide[name].to_numpy(dtype=float) for name in names})

    def moments(self, site: int, *, of_logs: bool = False) -> Moments:
        """The moments of a site's flows, or of their base-10 logarithms."""
        names = LOG_MOMENTS if of_logs else MOMENTS
        if absent := [name for name in names if name not in self.columns]:
            raise InputError(
                f"The statistics have no column {', '.join(absent)}.",
                "'distribution: log_pearson' needs log_mean, log_sd, log_skew and log_lag1, of "
                "log10 flow. The others, such as 'gamma', need mean, sd, skew and lag1.",
            )
        return Moments(*(self.columns[name][site] for name in names))


def _periods(table: pd.DataFrame) -> pd.Series:
    if "month" not in table:
        if "dekad" not in table:
            return pd.Series(0, table.index)
        _require(table, "dekad", table["dekad"].isin(range(1, 37)), "1 to 36")
        return table["dekad"].astype(int) - 1
    _require(table, "month", table["month"].isin(range(1, 13)), "1 to 12")
    if "dekad" not in table:
        return table["month"].astype(int) - 1
    _require(table, "dekad", table["dekad"].isin((1, 2, 3)), "1, 2 or 3")
    return (3 * table["month"] + table["dekad"]).astype(int) - 4


def _check_values(table: pd.DataFrame) -> None:
    if table.empty:
        raise InputError("The statistics have no rows.", "Give a row for each site and period.")
    _require(table, "site", table["site"].fillna("") != "", "a name")
    for name in table.columns.intersection([*MOMENTS, *LOG_MOMENTS]):
        values = table[name]
        _require(table, name, np.isfinite(values), "a number")
        if name.endswith("lag1"):
            _require(table, name, values.abs() < 1, "a correlation between -1 and 1")
        elif name.endswith("sd"):
            _require(table, name, values >= 0, "at least 0")
            varies = values.groupby(table["site"]).transform("max") > 0
            _require(table, name, varies, "above 0 in some period of each site")
        elif name == "mean":
            dry = (values == 0) & (table.get("sd", 0) == 0)
            _require(table, name, (values > 0) | dry, "above 0, or 0 where sd is 0")


def _require(table: pd.DataFrame, column: str, valid: pd.Series, wanted: str) -> None:
    if not valid.all():
        row, value = next(iter(table.loc[~valid, column].items()))
        raise InputError(
            f"'{column}' is {'empty' if pd.isna(value) else value}.",
            f"It must be {wanted}.",
            place=f"row {row}",
        )
