"""Do design levels drop the differences that are noise, and keep those that are real?"""

import itertools
from concurrent.futures import Executor
from functools import cache

import numpy as np
import pandas as pd
from scipy import optimize

from droughtatlas.config.analysis import Frequency
from droughtatlas.drought.events import find_events, non_exceedance
from droughtatlas.drought.index import standardized_index
from droughtatlas.frequency.region import analyse_together, fit_region
from droughtatlas.seeds import stream
from validation import markdown
from validation.networks import Network

REGIONS, GAUGES = 6, 8
PLANTED = (1.0, 1.15, 1.3)
"""The true 50-year magnitude in half of the regions, over that in the others."""
_PERIOD = 50.0


@cache
def true_level(persistence: float) -> float:
    long = Network(1, 60_000, persistence=persistence)
    events = find_events(standardized_index(long.rainfall(stream(0, "planted"))))
    rate = len(events.start) / long.years
    return float(np.quantile(events.magnitude, non_exceedance(rate, np.array(_PERIOD))))


def planted_persistence(ratio: float) -> float:
    """The correlation from month to month that raises the 50-year magnitude by `ratio`."""
    if ratio == 1:
        return 0.0
    wanted = ratio * true_level(0.0)
    return float(optimize.brentq(lambda lag: true_level(lag) - wanted, 0, 0.7, xtol=0.005))


def differences(years: int, persistence: float, trials: int) -> pd.DataFrame:
    """A row per network. In half of its regions the rain has `persistence`, in the others none."""
    in_second_half = np.arange(REGIONS * GAUGES) >= REGIONS * GAUGES // 2
    network = Network(REGIONS * GAUGES, years, 0.5, tuple(persistence * in_second_half))
    frequency = Frequency(return_periods=[_PERIOD], simulations=200, resamples=100)
    centres = np.column_stack([np.arange(REGIONS), np.zeros(REGIONS)])
    truths = np.array([true_level(lag) for lag in persistence * in_second_half[::GAUGES]])
    rows = []
    for trial in range(trials):
        record = network.record(stream(trial, "differences", years, f"{persistence:.1f}"))
        members = np.arange(network.gauges).reshape(REGIONS, GAUGES)
        fits = [fit_region("", record.select(own), frequency, trial) for own in members]
        analyses, designs = analyse_together(fits, centres)
        row = {"differ": 1.0 * designs["magnitude"].differ}
        own = [region.variables["magnitude"].levels for region in analyses]
        lower, upper = np.array([(found.lower[0, 0], found.upper[0, 0]) for found in own]).T
        row["covered"] = np.mean((lower <= truths) & (truths <= upper))
        for name in ("estimate", "design"):
            levels = np.concatenate([getattr(found, name)[1:, 0] for found in own])
            row[f"{name}_range"] = levels.max() / levels.min()
            row[f"{name}_halves"] = levels[in_second_half].mean() / levels[~in_second_half].mean()
        rows.append(row)
    return pd.DataFrame(rows)


def report(trials: int, pool: Executor) -> str:
    cases = list(itertools.product(PLANTED, (30, 60)))
    lags = [planted_persistence(ratio) for ratio, _ in cases]
    parts = pool.map(differences, [years for _, years in cases], lags, [trials] * len(cases))
    columns = [f"{name}_{what}" for what in ("halves", "range") for name in ("estimate", "design")]
    return markdown.table(
        [
            *(
                "True ratio",
                "Years",
                "Said to differ",
                "Covered",
                "Ratio: `estimate`",
                "Ratio: `design`",
            ),
            *("Largest over smallest: `estimate`", "Largest over smallest: `design`"),
        ],
        (
            [
                f"{ratio:g}",
                years,
                *(f"{part[column].mean():.0%}" for column in ("differ", "covered")),
            ]
            + [f"{part[column].mean():.2f}" for column in columns]
            for (ratio, years), part in zip(cases, parts, strict=True)
        ),
    )
