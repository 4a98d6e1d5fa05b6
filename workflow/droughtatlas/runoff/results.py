"""A cascade's results as tables."""

import itertools
from collections.abc import Iterable, Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.runoff.cascade import Cascade
from droughtatlas.wording import quoted

_POOR_NSE = 0.5


class Score(NamedTuple):
    """Errors are shares of the observed value; positive means that the model is high or late."""

    observations: int
    nse: float
    peak_error: float
    peak_delay_hours: float
    volume_error: float
    inside_band: float

    @classmethod
    def of(cls, seen: pd.DataFrame) -> "Score":
        """From one gauge's rows of a hydrograph, indexed by time."""
        mean, observed = seen["mean_m3s"], seen["observed_m3s"]
        variation = observed.var(ddof=0) if observed.nunique() > 1 else np.nan
        return cls(
            observations=len(seen),
            nse=1 - ((mean - observed) ** 2).mean() / variation,
            peak_error=mean.max() / (observed.max() or np.nan) - 1,
            peak_delay_hours=(mean.idxmax() - observed.idxmax()) / pd.Timedelta(hours=1),
            volume_error=mean.sum() / (observed.sum() or np.nan) - 1,
            inside_band=observed.between(seen["lower_m3s"], seen["upper_m3s"]).mean(),
        )


def hydrograph(cascade: Cascade, confidence: float = 0.9) -> pd.DataFrame:
    """The mean flow and its central band. A lower limit under zero is clipped, and marked."""
    mean, sd = cascade.mean(), np.sqrt(cascade.variance())
    reach = NormalDist().inv_cdf((1 + confidence) / 2) * sd
    rain = cascade.storm.rain[cascade.ids]
    columns = {
        "mean_m3s": mean,
        "sd_m3s": sd,
        "lower_m3s": np.maximum(mean - reach, 0),
        "upper_m3s": mean + reach,
        "lower_clipped": mean < reach,
        "observed_m3s": cascade.storm.flow.reindex_like(rain).to_numpy(dtype=float),
        "rain_mm": rain.to_numpy(),
        "effective_rain_mm": cascade.effective_mm,
    }
    return _rows(cascade).assign(**{name: array.ravel() for name, array in columns.items()})


def summary(cascade: Cascade, flows: pd.DataFrame) -> pd.DataFrame:
    """For each sub-basin of the hydrograph `flows`: its rain, and the peak of its mean flow."""
    by_basin = flows.groupby("subbasin", sort=False)
    peaks = flows.loc[by_basin["mean_m3s"].idxmax()].set_index("subbasin")
    columns = {
        "rain_mm": by_basin["rain_mm"].sum(),
        "effective_rain_mm": by_basin["effective_rain_mm"].sum(),
        "initial_m3s": cascade.initial_flow(),
        "peak_time": peaks["time"],
        "peak_m3s": peaks["mean_m3s"],
        "peak_lower_m3s": peaks["lower_m3s"],
        "peak_upper_m3s": peaks["upper_m3s"],
        "clipped_share": by_basin["lower_clipped"].mean(),
    }
    return pd.DataFrame(columns).reset_index()


def parameters(cascade: Cascade) -> pd.DataFrame:
    """The sub-basins as they were run, under the keys of the config."""
    rows = [basin.model_dump(exclude={"rain_column", "flow_column"}) for basin in cascade.subbasins]
    return pd.DataFrame(rows).rename(columns={"id": "subbasin"})


def scores(storms: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each named hydrograph against each of its gauges, over the times with an observation."""
    rows = [
        (storm, gauge, *Score.of(seen.set_index("time")))
        for storm, flows in storms.items()
        for gauge, seen in flows.dropna(subset="observed_m3s").groupby("subbasin", sort=False)
    ]
    return pd.DataFrame(rows, columns=["storm", "subbasin", *Score._fields])


def cautions(flows: pd.DataFrame, scored: pd.DataFrame, confidence: float) -> list[str]:
    """What a reader must know before trusting the hydrograph `flows`."""
    notices = []
    mean = flows.pivot(index="time", columns="subbasin", values="mean_m3s")
    rising = mean.columns[mean.iloc[-1] > 1.001 * mean.iloc[:-1].max()]
    if len(rising):
        notices.append(
            f"The flow at {quoted(rising)} is still rising at the last time, so its peak is "
            "too low. Set 'extend_hours' to follow it."
        )
    if poor := list(scored.loc[scored["nse"] < _POOR_NSE, "subbasin"].unique()):
        notices.append(
            f"The flow at {quoted(poor)} is poorly matched: Nash-Sutcliffe efficiency is "
            f"under {_POOR_NSE}."
        )
    if narrow := list(scored.loc[scored["inside_band"] < confidence - 0.2, "subbasin"].unique()):
        notices.append(
            f"The {100 * confidence:g}% band is too narrow at {quoted(narrow)}: it holds as "
            f"little as {scored['inside_band'].min():.0%} of the observations."
        )
    return notices


def covariance(cascade: Cascade, only: pd.Timestamp | None = None) -> pd.DataFrame:
    """The covariance of each pair of outflows, once a pair, at all times or `only` at one."""
    times: pd.Index = cascade.storm.rain.index
    matrices: Iterable[np.ndarray] = cascade.covariances()
    if only is not None:
        step = times.get_loc(only)
        times, matrices = times[[step]], itertools.islice(matrices, step, step + 1)
    first, second = np.triu_indices(len(cascade.ids))
    values = np.array([matrix[first, second] for matrix in matrices])
    sd = np.sqrt(values[:, first == second])
    product = sd[:, first] * sd[:, second]
    ids = pd.Index(cascade.ids)
    columns = {
        "time": times.repeat(len(first)),
        "subbasin": ids[np.tile(first, len(times))],
        "other": ids[np.tile(second, len(times))],
        "covariance_m6s2": values.ravel(),
        "correlation": (values / np.where(product > 0, product, np.nan)).ravel(),
    }
    return pd.DataFrame(columns)


def paths(cascade: Cascade, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Sample paths in m3/s, a column each, in the rows of the hydrograph."""
    rows = _rows(cascade)
    draws = cascade.paths(count, rng).reshape(len(rows), count)
    return rows.join(pd.DataFrame(draws, columns=[f"path_{i + 1}" for i in range(count)]))


def _rows(cascade: Cascade) -> pd.DataFrame:
    levels = [cascade.storm.rain.index, cascade.ids]
    return pd.MultiIndex.from_product(levels, names=["time", "subbasin"]).to_frame(index=False)
