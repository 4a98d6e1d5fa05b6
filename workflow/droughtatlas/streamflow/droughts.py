"""Flow droughts of one site, by the index and the events that serve for rainfall."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.drought.events import VARIABLES, Events, find_events, non_exceedance
from droughtatlas.drought.index import MIN_POSITIVE, Zeros, fit_gamma, running_total, standardize
from droughtatlas.errors import InputError
from droughtatlas.frequency.lmoments import MIN_SAMPLE, sample_lmoments
from droughtatlas.language import phrase
from droughtatlas.timesteps.year import period_name

FAR_BELOW = -5.0
"""An index that the fitted gamma gives once in three million steps."""
_LEAST_EVENTS_FOR_CURVE = 15
_MOST_SAMPLES = 200


@dataclass(frozen=True)
class Droughts:
    """The index (series, step) of a record or of the realizations, and its events."""

    index: np.ndarray
    periods: int
    events: Events
    dry_above_normal: bool
    """In some season most totals are zero, so that no flow at all gets an index above 0."""

    @property
    def years(self) -> float:
        """The years that have an index, over all series."""
        return float((~np.isnan(self.index)).sum() / self.periods)

    def index_table(self, first_year: int) -> pd.DataFrame:
        """The index of the first series."""
        year, month = self._dates(np.arange(self.index.shape[1]), first_year)
        return pd.DataFrame({"year": year, "month": month, "ssi": self.index[0]})

    def event_table(self, first_year: int) -> pd.DataFrame:
        """The events of the first series."""
        year, month = self._dates(self.events.start, first_year)
        columns = {name: getattr(self.events, name) for name in (*VARIABLES, "peak", "censored")}
        table = pd.DataFrame({"start_year": year, "start_month": month, **columns})
        return table[self.events.series == 0]

    def _dates(self, steps: np.ndarray, first_year: int) -> tuple[np.ndarray, np.ndarray | float]:
        year, period = np.divmod(steps, self.periods)
        return first_year + year, period + 1 if self.periods > 1 else np.nan


def find_droughts(
    ensemble: np.ndarray,
    record: np.ndarray | None,
    scale: int,
    *,
    zeros: Zeros = "upper",
    mckee: bool = False,
) -> tuple[Droughts, Droughts | None]:
    """The droughts of volumes (realization, year, period), and those of the record.

    Both are measured by one index. It is fitted to the record, or without one to the ensemble.
    """
    periods = ensemble.shape[-1]
    generated = running_total(ensemble.reshape(len(ensemble), -1), scale)
    observed = None if record is None else running_total(record.reshape(1, -1), scale)
    fit = fit_gamma((generated if observed is None else observed).reshape(1, -1), periods)
    if np.isnan(fit.shape).any():
        period = np.isnan(fit.shape).argmax()
        raise InputError(
            f"The streamflow index needs {MIN_POSITIVE} positive totals with some spread, and "
            f"{period_name(int(period), periods)} does not have them.",
            "More years help, and so does a longer 'index_scale' where the river runs dry.",
        )

    def droughts(totals: np.ndarray) -> Droughts:
        index = standardize(totals, fit, zeros)
        dry_above_normal = bool((index[totals == 0] > 0).any())
        return Droughts(index, periods, find_events(index, mckee=mckee), dry_above_normal)

    return droughts(generated), None if observed is None else droughts(observed)


def return_levels(
    ensemble: Droughts, record: Droughts | None, return_periods: np.ndarray
) -> pd.DataFrame:
    """Levels ranked from the ensemble's events, beside those of the record.

    `sample_lower` and `sample_upper` hold 90% of the levels that stretches of the ensemble give
    when they are as long as the record and are treated like it.
    """
    units = {"magnitude": phrase("SSI-months"), "duration": phrase("months"), "intensity": "SSI"}
    if ensemble.periods == 1:
        units |= {"magnitude": phrase("SSI-years"), "duration": phrase("years")}
    tables = []
    for variable in VARIABLES:
        values = getattr(ensemble.events, variable)
        table = pd.DataFrame(
            {
                "variable": variable,
                "unit": units[variable],
                "return_period_years": return_periods,
                "ensemble": _ranked(values, ensemble.years, return_periods),
            }
        )
        if record:
            observed = getattr(record.events, variable)
            fitted = len(observed) >= _LEAST_EVENTS_FOR_CURVE
            levels = _fitted if fitted else _ranked
            samples = pd.DataFrame(
                [
                    levels(stretch, record.years, return_periods)
                    for stretch in _stretches(values, ensemble, record.years)
                ],
                columns=table.index,
                dtype=float,
            )
            bounds = samples.quantile([0.05, 0.95]).loc[:, samples.count() >= 20]
            table = table.assign(
                record=levels(observed, record.years, return_periods),
                record_method="pe3" if fitted else "ranks",
                record_events=len(observed),
                sample_lower=bounds.iloc[0],
                sample_upper=bounds.iloc[1],
            )
            table["verdict"] = _verdicts(table)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _verdicts(levels: pd.DataFrame) -> np.ndarray:
    record, lower, upper = (levels[name] for name in ("record", "sample_lower", "sample_upper"))
    found = [record > upper, record < lower, record <= upper]
    return np.select(found, ["understated", "overstated", "consistent"], "not judged")


def _ranked(values: np.ndarray, years: float, return_periods: np.ndarray) -> np.ndarray:
    """By plotting position, and so only for return periods that the years cover."""
    if not len(values):
        return np.full(len(return_periods), np.nan)
    positions = np.arange(1, len(values) + 1) / (len(values) + 1)
    probability = non_exceedance(len(values) / years, return_periods)
    return np.interp(probability, positions, np.sort(values), right=np.nan)


def _fitted(values: np.ndarray, years: float, return_periods: np.ndarray) -> np.ndarray:
    """By a Pearson III fitted with L-moments."""
    from droughtatlas.frequency.distributions import NoFit, fit  # slow, and often not needed

    try:
        if len(values) >= MIN_SAMPLE:
            ratios = sample_lmoments(values)
            growth = fit("pe3", ratios).quantile(
                non_exceedance(len(values) / years, return_periods)
            )
            # The curve's lower end can lie under the shortest drought there is.
            return np.maximum(ratios[0] * growth, values.min())
    except NoFit:
        pass  # as when all droughts last one step; the level is left empty
    return np.full(len(return_periods), np.nan)


def _stretches(values: np.ndarray, ensemble: Droughts, years: float) -> list[np.ndarray]:
    """The events of successive stretches of `years`, with the realizations laid end to end."""
    steps = ensemble.index.shape[1]
    starts = ensemble.events.series * steps + ensemble.events.start
    ends = np.arange(1, _MOST_SAMPLES + 1) * years * ensemble.periods
    return np.split(values, np.searchsorted(starts, ends[ends <= ensemble.index.size]))[:-1]
