"""On known truth: how often a trend is found where there is none, and where there is one."""

import itertools
from concurrent.futures import Executor

import numpy as np
import pandas as pd
from scipy import signal, special

from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.trends import DRIER, NO_TREND
from droughtatlas.seeds import stream
from droughtatlas.study.history import trend_table
from validation import markdown

GAUGES = 40
PLANTED = -0.07
"""The trend in half of the gauges of a changing network, as a share of the mean a decade."""
_MEAN_MM, _SHAPE = 1200, 16


def yearly_rain(years: int, correlation: float, lag: float, rng: np.random.Generator) -> np.ndarray:
    """Each season's rain (gauge, year, season), with the correlation `lag` from year to year."""
    noise = rng.standard_normal((GAUGES + 1, years + 20, 4))
    noise = np.sqrt(correlation) * noise[0] + np.sqrt(1 - correlation) * noise[1:]
    normal = signal.lfilter([np.sqrt(1 - lag**2)], [1, -lag], noise, axis=1)[:, 20:]
    return special.gammaincinv(_SHAPE / 4, special.ndtr(normal)) * _MEAN_MM / _SHAPE


def scores(years: int, correlation: float, lag: float, trials: int) -> pd.Series:
    """Means over the trials, each a steady network and the same with a planted trend."""
    changing = np.arange(GAUGES) < GAUGES // 2
    decades = (np.arange(12 * years) / 12 - years / 2) / 10
    rows = []
    for trial in range(trials):
        rng = stream(trial, "trends", years, f"{correlation} {lag}")
        seasons = yearly_rain(years + 1, correlation, lag, rng).reshape(GAUGES, -1)
        mm = np.repeat(seasons / 3, 3, axis=1)[:, 1:-11]  # the first season began in December
        change = np.outer(changing, PLANTED * _MEAN_MM / 12 * decades)
        steady, changed = (
            trend_table(MonthlyRain(np.arange(GAUGES), 1961, rain), np.ones(GAUGES))
            for rain in (mm, mm + change)
        )
        alarms = (steady["trend"] != NO_TREND).groupby(steady["scope"]).any()
        gauges = changed[changed["scope"] == "gauge"]
        is_real = changing[gauges["station_id"].astype(int)]
        truth = is_real * PLANTED * _MEAN_MM * gauges["months"] / 12
        found = gauges["trend"] != NO_TREND
        rows.append(
            {
                "uncorrected": (steady["p_value"] <= 0.05).any(),
                "any_gauge": alarms["gauge"],
                "area": alarms["study area"],
                "false_share": (found & ~is_real).sum() / max(found.sum(), 1),
                "found": (gauges["trend"] == DRIER)[is_real & (gauges["months"] == 12)].mean(),
                "covered": truth.between(gauges["lower_mm"], gauges["upper_mm"]).mean(),
            }
        )
    return pd.DataFrame(rows).mean()


def report(trials: int, pool: Executor) -> str:
    cases = list(itertools.product((30, 60), (0.0, 0.6), (0.0, 0.3)))
    parts = pool.map(scores, *zip(*cases, strict=True), [trials] * len(cases))
    header = ["Years", "Between gauges", "From year to year", "Steady: any p under 0.05"]
    header += ["Steady: any gauge", "Steady: the area", "False share", "Found", "Covered"]
    return markdown.table(
        header,
        (
            [*case, *(f"{share:.0%}" for share in part)]
            for case, part in zip(cases, parts, strict=True)
        ),
    )
