"""On known truth: the change that biased climate models show, and whether it is called clear."""

import itertools
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.climate.dry_totals import changed_totals
from droughtatlas.climate.scenarios import Climate, climate_of
from droughtatlas.config.analysis import LowRainfall
from droughtatlas.config.climate import Scenario
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.seeds import stream
from validation import markdown
from validation.networks import MEANS, SHAPES

GAUGES, RECORD_YEARS, RETURN_PERIOD = 7, 60, 50
YEAR_SPREAD = 0.15
"""The standard deviation of the logarithm of a factor that all months of a year share."""
_TRUE_YEARS = 200_000


def weather(
    series: int, years: int, rng: np.random.Generator, mean: float = 1, spread: float = 1
) -> np.ndarray:
    """Monthly rain (series, year, month) with a mean of `mean` times today's.

    The years' totals vary `spread` times as much as today's. That comes from a wider common
    factor, and so not from the stretch that the method itself makes.
    """
    of_months = np.sum(MEANS**2 / SHAPES) / MEANS.sum() ** 2
    of_years = spread**2 * (YEAR_SPREAD**2 + of_months) - of_months
    common = rng.lognormal(-of_years / 2, np.sqrt(of_years), (series, years, 1))
    return mean * common * rng.gamma(SHAPES, MEANS / SHAPES, (series, years, 12))


def biased_models(
    models: int, years: int, rng: np.random.Generator, mean: float = 1, spread: float = 1
) -> Climate:
    """Each is too wet or too dry by up to a factor of two, and has its own error in each month."""
    mm = np.hstack([weather(models, years, rng), weather(models, years, rng, mean, spread)])
    mm *= 2 ** rng.uniform(-1, 1, (models, 1, 1)) * rng.lognormal(0, 0.2, (models, 1, 12))
    months = pd.date_range("2001", periods=24 * years, freq="MS")
    periods = {"baseline": (2001, 2000 + years), "future": (2001 + years, 2000 + 2 * years)}
    settings = Scenario(rain=[Path("models")], **periods)
    return climate_of("models", settings, pd.DataFrame(mm.reshape(models, -1).T, months))


def first_gauge(climate: Climate, rng: np.random.Generator) -> pd.DataFrame:
    """The 50-year totals of three and twelve months to December, in a network of today."""
    gauges = pd.DataFrame({"lon": 121 + np.arange(GAUGES) / 10, "lat": 24.0, "elevation_m": 0.0})
    mm = weather(GAUGES, RECORD_YEARS, rng).reshape(GAUGES, -1)
    settings = LowRainfall(months=[3, 12], end_months=[12])
    rain = MonthlyRain(np.arange(GAUGES), 1961, mm)
    table = changed_totals([climate], gauges, rain, settings, [RETURN_PERIOD])
    return table[table["station_id"] == 0].set_index("months")


def true_period(mean: float, spread: float) -> float:
    """How often today's true 50-year dry year comes, counted in the changed climate."""
    rng = stream(0, "climate truth")
    today = np.quantile(weather(1, _TRUE_YEARS, rng).sum(axis=2), 1 / RETURN_PERIOD)
    return float(1 / np.mean(weather(1, _TRUE_YEARS, rng, mean, spread).sum(axis=2) <= today))


def trials_of(models: int, years: int, mean: float, spread: float, trials: int) -> pd.DataFrame:
    """The rows of `first_gauge` in each trial."""
    streams = (stream(n, "climate", models, years, f"{mean} {spread}") for n in range(trials))
    return pd.concat(
        first_gauge(biased_models(models, years, rng, mean, spread), rng) for rng in streams
    )


def report(trials: int, pool: Executor) -> str:
    changes = [(1.0, 1.0), (0.9, 1.0), (1.0, 1.2), (0.9, 1.2), (0.8, 1.3), (1.05, 1.0)]
    cases = [(30, 20, *change) for change in changes]
    cases += [(5, 20, *change) for change in (changes[0], changes[3])]
    parts = pool.map(trials_of, *zip(*cases, strict=True), itertools.repeat(trials))
    rows = []
    for (models, _, mean, spread), part in zip(cases, parts, strict=True):
        truth, found = true_period(mean, spread), part.loc[12, "future_return_period_years"]
        low, median, high = found.quantile([0.05, 0.5, 0.95])
        unclear = part["unclear"].groupby("months").mean()
        rows.append(
            [
                *(models, f"{mean - 1:+.0%}", f"{spread - 1:+.0%}", f"{truth:.1f}"),
                *(f"{median:.1f} ({median / truth - 1:+.0%})", f"{low:.1f} to {high:.1f}"),
                *(f"{unclear[12]:.0%}", f"{unclear[3]:.0%}"),
            ]
        )
    header = ["Models", "Mean", "Spread", "True period", "Median found", "90% of trials"]
    return markdown.table([*header, "Unclear: year", "Unclear: season"], rows)
