"""Score the model on years that it was not fitted to (the split-sample tests of Klemeš, 1986)."""

import numpy as np
import pandas as pd

from droughtatlas.catchment.gr2m import Gr2m, Weather
from droughtatlas.streamflow.moments import ratio


def skill(modelled: np.ndarray, observed: np.ndarray) -> dict[str, float]:
    """How well two series of flows agree, in the months that have both.

    `kge` is the Kling-Gupta efficiency (Gupta and others, 2009), and `nse_sqrt` the Nash-Sutcliffe
    efficiency of square roots. Both are 1 at best, and NaN if the observed flow never varies.
    `bias` is the share by which the modelled volume is too large.
    """
    both = ~np.isnan(modelled + observed)
    modelled, observed = modelled[both], observed[both]
    bias = ratio(modelled.mean(), observed.mean()) - 1
    covariance = np.mean((modelled - modelled.mean()) * (observed - observed.mean()))
    correlation = ratio(covariance, modelled.std() * observed.std())
    spread = ratio(modelled.std(), observed.std())
    root_error = np.mean((np.sqrt(modelled) - np.sqrt(observed)) ** 2)
    return {
        "kge": float(1 - np.sqrt((correlation - 1) ** 2 + (spread - 1) ** 2 + bias**2)),
        "nse_sqrt": float(1 - ratio(root_error, np.sqrt(observed).var())),
        "bias": float(bias),
    }


def run_trials(
    model: Gr2m, weather: Weather, rain: pd.Series, observed: np.ndarray
) -> tuple[pd.DataFrame, np.ndarray]:
    """The table of scores, and each observed month's flow by a model that has not seen it.

    `model` is fitted to all of `observed`, which has a depth or NaN for each month of `rain`.
    A trial is named for the months that it scores:

    - `fitted`: all, by `model` itself
    - `first_half` and `second_half`: each by a model that is fitted to the other
    - `unseen_years`: the mean of those two scores. Pooled, their biases would cancel
    - `dry_years`: the half of the years with the least rain, by a model fitted to the others
    - `dry_season`: the six calendar months with the least flow, as in `unseen_years`. A year's
      volume is mostly its floods, but a storage is mostly for these months
    """
    known = ~np.isnan(observed) & weather.has_rain

    def held_out(months: np.ndarray) -> np.ndarray:
        flow = Gr2m.fit(weather, np.where(months, np.nan, observed)).run(weather)
        return np.where(months & known, flow, np.nan)

    year = _rain_years(rain)
    is_early = _lower_half(year, known)
    first, second = held_out(is_early), held_out(~is_early)
    halves = pd.DataFrame([skill(first, observed), skill(second, observed)])
    is_dry = _lower_half(_rank_by_rain(rain, year), known)
    unseen, month = np.where(is_early, first, second), pd.DatetimeIndex(rain.index).month
    is_low = month.isin(pd.Series(observed).groupby(month).mean().nsmallest(6).index)
    trials = {
        "fitted": (skill(model.run(weather), observed), known),
        "first_half": (halves.iloc[0].to_dict(), is_early),
        "second_half": (halves.iloc[1].to_dict(), ~is_early),
        "unseen_years": (halves.mean(skipna=False).to_dict(), known),
        "dry_years": (skill(held_out(is_dry), observed), is_dry),
        "dry_season": (skill(unseen[is_low], observed[is_low]), is_low),
    }
    rows = [
        {"trial": trial, **scores, "months": (months & known).sum()}
        for trial, (scores, months) in trials.items()
    ]
    return pd.DataFrame(rows), unseen


def _rain_years(rain: pd.Series) -> np.ndarray:
    """The year of each month. Years start in the driest month, so no wet season is cut in two."""
    dates = pd.DatetimeIndex(rain.index)
    driest = rain.groupby(dates.month).mean().idxmin()
    return dates.year.to_numpy() - (dates.month.to_numpy() < driest)


def _rank_by_rain(rain: pd.Series, year: np.ndarray) -> np.ndarray:
    """For each month, its year's rank from the driest. A part of a year goes by its own months."""
    usual = rain.groupby(pd.DatetimeIndex(rain.index).month).transform("mean").where(rain.notna())
    share_of_usual = rain.groupby(year).sum() / usual.groupby(year).sum()
    return share_of_usual.rank(method="first", na_option="bottom")[year].to_numpy()


def _lower_half(rank: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The months of the lowest ranks, up to the rank that comes nearest to halving `known`."""
    ranks, counts = np.unique(rank[known], return_counts=True)
    return rank <= ranks[np.abs(counts.cumsum() - counts.sum() / 2).argmin()]
