"""A catchment's flow as a record: observed where there is a reading, and otherwise modelled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from droughtatlas.catchment.gr2m import Gr2m, Weather
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.timesteps.coarsening import FlowRecord, coarsen
from droughtatlas.timesteps.dates import Step, every_period, month_days
from droughtatlas.timesteps.spacing import time_index
from droughtatlas.timesteps.year import DAYS
from droughtatlas.units import SECONDS_PER_DAY

LEAST_KGE = 0.6
"""A model that scores less on unseen years does not serve."""
_DROUGHT_MONTHS = (6, 12, 24, 36)
_SPLIT = phrase(
    "The flow of the catchment '{name}' is monthly, so each month is split evenly over its "
    "shorter periods. Dry spells within a month are not seen, and a storage may come out a little "
    "too small."
)


@dataclass(frozen=True)
class CatchmentFlow:
    """A fitted model and its flows. Series have a row for the first day of every month."""

    name: str
    model: Gr2m
    area_km2: float
    rain: pd.Series
    """In mm, from the first to the last month that has a total."""
    pet: pd.Series
    """In mm, in the same months."""
    flows: pd.DataFrame
    """In m3/s, over the months of rain and of flow: `observed`, `modelled`, and `unseen`, which is
    what a model gives that was fitted to the other half of the observed years."""
    scores: pd.DataFrame
    """The table of `trials.run_trials`."""
    remarks: list[str]
    """Notices on how the rain, the PET and the observed flow were taken."""
    synthetic: bool = False

    def simulate(self, rain: pd.Series, pet: pd.Series) -> pd.Series:
        """The flow in m3/s under other monthly rain and PET in mm, such as a changed climate's."""
        return self.model.run(Weather.of(rain, pet)) * m3s_per_mm(rain.index, self.area_km2)

    def change_under(self, rain: pd.Series, pet: pd.Series) -> pd.Series:
        """The factor on each month's flow, with other rain and PET in the same months.

        It is how the model's flow changes. So the model's errors stay out of the comparison, and
        unchanged weather gives today's record. A month without rain changes as its calendar
        month does.
        """
        months = pd.DatetimeIndex(self.flows.index)
        today = self.flows["modelled"].to_numpy()
        then = self.simulate(rain, pet).reindex(months).to_numpy()
        month = months.month.to_numpy()
        after, before = (np.bincount(month, np.nan_to_num(flow))[month] for flow in (then, today))
        factors = np.divide(after, before, out=np.ones(len(months)), where=before > 0)
        return pd.Series(np.divide(then, today, out=factors, where=today > 0), months)

    def score(self, trial: str, measure: str) -> float:
        """One cell of `scores`."""
        return float(self.scores.set_index("trial")[measure][trial])

    @cached_property
    def serves(self) -> bool:
        """Whether the model is good enough for its flows to enter the record."""
        return self.score("unseen_years", "kge") >= LEAST_KGE

    @property
    def is_modelled(self) -> pd.Series:
        """For each month, whether the record's flow is the model's."""
        return self.flows["observed"].isna() & self.flows["modelled"].notna() & self.serves

    @property
    def flow(self) -> pd.Series:
        """The record in m3/s, with NaN where there is neither a reading nor a model that serves."""
        return self.flows["observed"].mask(self.is_modelled, self.flows["modelled"])

    @property
    def is_longer(self) -> bool:
        """Whether the record reaches beyond the observed period."""
        return len(trimmed(self.flow)) > len(self._in_observed_period)

    @property
    def _in_observed_period(self) -> pd.Series:
        return self.flow.reindex(trimmed(self.flows["observed"]).index)

    def record(self, step: Step = "month") -> FlowRecord:
        """The whole record in m3/s, with one site. A finer `step` splits each month evenly."""
        return self._as_record(trimmed(self.flow), step)

    def observed_period(self, step: Step = "month") -> FlowRecord:
        """As `record`, from the first to the last observed month."""
        return self._as_record(self._in_observed_period, step)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The result tables `flow`, `scores` and `droughts`."""
        sources = {"modelled": self.is_modelled, "missing": self.flow.isna()}
        flow = pd.DataFrame({"flow": self.flow, "modelled": self.flows["modelled"]})
        flow["source"] = np.select(list(sources.values()), list(sources), "observed")
        flow = flow.rename_axis("date").reset_index()
        return {"flow": flow, "scores": self.scores, "droughts": self.droughts()}

    def usual_flow(self, month: int) -> float:
        """The record's mean flow in a calendar month."""
        return float(self.flow[pd.DatetimeIndex(self.flows.index).month == month].mean())

    def running_mean(self, months: int) -> pd.Series:
        """The mean flow of so many months up to each one. It is NaN where they hold a gap."""
        days = pd.Series(month_days(self.flows.index.to_numpy()), self.flows.index)
        return (self.flow * days).rolling(months).sum() / days.rolling(months).sum()

    def droughts(self) -> pd.DataFrame:
        """The driest 6 to 36 months of the observed period, gaps filled, and of the whole record.

        `share_of_mean` sets their mean `flow` against the observed period's.
        """
        observed = self._in_observed_period
        periods = {"observed": observed} | ({"whole": self.flow} if self.is_longer else {})
        # By calendar month, since gaps and part years may leave one season short.
        usual = observed.groupby(pd.DatetimeIndex(observed.index).month).mean()
        mean = np.average(usual.dropna(), weights=DAYS["month"][usual.dropna().index - 1])
        rows = []
        for months in _DROUGHT_MONTHS:
            for period, flow in periods.items():
                means = self.running_mean(months)[flow.index[months - 1 :]]
                if means.notna().any():
                    span = self.is_modelled.loc[: means.idxmin()].iloc[-months:]
                    start, end = (f"{date:%Y-%m}" for date in span.index[[0, -1]])
                    least = means.min()
                    rows.append((months, period, start, end, least, least / mean, span.sum()))
        columns = ["months", "period", "start", "end", "flow", "share_of_mean", "months_modelled"]
        return pd.DataFrame(rows, columns=columns)

    def _as_record(self, flow: pd.Series, step: Step) -> FlowRecord:
        notices: list[str] = []
        if not self.serves:
            notices.append(
                say(
                    "The model of the catchment '{name}' does not serve, so only its observed "
                    "months are used.",
                    name=self.name,
                )
            )
        elif modelled := self.is_modelled[flow.index].sum():
            text = say(
                "Of the {months:,} months of flow from the catchment '{name}', {modelled:,} are "
                "modelled from rain.",
                months=flow.count(),
                name=self.name,
                modelled=modelled,
            )
            notices.append(Note(text))
        values = flow.to_frame(self.name).rename_axis(None)
        if step in ("month", "year"):
            return coarsen(FlowRecord(values, "month", "m3/s", notices), step)
        months = flow.index.to_numpy().astype("M8[M]")
        starts = every_period(months[0].astype("M8[D]"), (months[-1] + 1).astype("M8[D]") - 1, step)
        notices.append(say(_SPLIT, name=self.name))
        return FlowRecord(values.reindex(time_index(starts), method="ffill"), step, "m3/s", notices)


def m3s_per_mm(months: pd.Index, area_km2: float) -> pd.Series:
    """For each month, the mean flow that carries 1 mm off the catchment."""
    return pd.Series(1000 * area_km2 / (month_days(months.to_numpy()) * SECONDS_PER_DAY), months)


def trimmed(series: pd.Series) -> pd.Series:
    """From the first to the last value that is not missing."""
    return series.loc[series.first_valid_index() : series.last_valid_index()]
