"""A cascade's results as tables."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.config.runoff import Subbasin
from droughtatlas.language import say
from droughtatlas.runoff.response import Response
from droughtatlas.wording import quoted

_POOR_NSE = 0.5
_FAR_BEYOND = 1.5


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


def hydrograph(cascade: Response, confidence: float = 0.9) -> pd.DataFrame:
    """The mean flow and its central band. A lower limit under zero is clipped, and marked."""
    lower, upper = cascade.band(confidence)
    rain = cascade.storm.rain[cascade.ids]
    columns = {
        "mean_m3s": cascade.mean(),
        "sd_m3s": np.sqrt(cascade.variance()),
        "lower_m3s": np.maximum(lower, 0),
        "upper_m3s": upper,
        "lower_clipped": lower < 0,
        "observed_m3s": cascade.storm.flow.reindex_like(rain).to_numpy(dtype=float),
        "rain_mm": rain.to_numpy(),
        "effective_rain_mm": cascade.effective_mm,
    }
    return _rows(cascade).assign(**{name: array.ravel() for name, array in columns.items()})


def summary(cascade: Response, flows: pd.DataFrame) -> pd.DataFrame:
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


def parameters(cascade: Response) -> pd.DataFrame:
    """The sub-basins as they were run, under the keys of the config."""
    return pd.DataFrame(_settings(cascade.subbasins))


def parameter_sets(cascade: Response) -> pd.DataFrame:
    """The other values that the band allows for: `parameters` of each set, numbered from 1."""
    rows = [
        {"set": number} | row
        for number, subbasins in enumerate(cascade.parameter_sets, start=1)
        for row in _settings(subbasins)
    ]
    return pd.DataFrame(rows, columns=["set", *parameters(cascade)])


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
            say(
                "The flow at {basins} is still rising at the last time, so its peak is too low. "
                "Set 'extend_hours' to follow it.",
                basins=quoted(rising),
            )
        )
    if poor := list(scored.loc[scored["nse"] < _POOR_NSE, "subbasin"].unique()):
        notices.append(
            say(
                "The flow at {basins} is poorly matched: Nash-Sutcliffe efficiency is "
                "under {limit}.",
                basins=quoted(poor),
                limit=_POOR_NSE,
            )
        )
    if narrow := list(scored.loc[scored["inside_band"] < confidence - 0.2, "subbasin"].unique()):
        notices.append(
            say(
                "The {percent:g}% band is too narrow at {basins}: it holds as little as "
                "{share:.0%} of the observations.",
                percent=100 * confidence,
                basins=quoted(narrow),
                share=scored["inside_band"].min(),
            )
        )
    return notices


def beyond_calibration(flows: pd.DataFrame, calibration: Iterable[pd.DataFrame]) -> list[str]:
    """A warning if the hydrograph `flows` rises far above all that was calibrated on."""
    seen = pd.concat(calibration).groupby("subbasin")["observed_m3s"].max()
    ratios = flows.groupby("subbasin")["mean_m3s"].max() / seen
    beyond = ratios[ratios > _FAR_BEYOND]
    if beyond.empty:
        return []
    return [
        say(
            "The peak at {basins} is up to {ratio:.1f} times the highest flow that was calibrated "
            "on, so it may lie outside its band. Add a larger storm to 'calibration' if you have "
            "one.",
            basins=quoted(beyond.index),
            ratio=beyond.max(),
        )
    ]


def covariance(cascade: Response, only: pd.Timestamp | None = None) -> pd.DataFrame:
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


def paths(cascade: Response, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Sample paths in m3/s, a column each, in the rows of the hydrograph."""
    rows = _rows(cascade)
    draws = cascade.paths(count, rng).reshape(len(rows), count)
    return rows.join(pd.DataFrame(draws, columns=[f"path_{i + 1}" for i in range(count)]))


def _settings(subbasins: Sequence[Subbasin]) -> list[dict[str, object]]:
    return [
        {"subbasin": basin.id} | basin.model_dump(exclude={"id", "rain_column", "flow_column"})
        for basin in subbasins
    ]


def _rows(cascade: Response) -> pd.DataFrame:
    levels = [cascade.storm.rain.index, cascade.ids]
    return pd.MultiIndex.from_product(levels, names=["time", "subbasin"]).to_frame(index=False)
