"""On known truth: the levels' bias, how often they are passed, and the intervals' coverage."""

import itertools
import sys
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Frequency
from droughtatlas.drought.events import VARIABLES, find_events
from droughtatlas.drought.filling import completed
from droughtatlas.drought.index import running_total, standardize
from droughtatlas.frequency.region import analyse_region
from droughtatlas.seeds import stream
from validation import markdown
from validation.networks import PERSISTENT, Network, true_levels, years_to_come

PERIODS = (10.0, 50.0, 100.0)
GAPS: dict[str, dict] = {"none": {}, "5% of months": {"missing": 0.05}, "outages": {"gaps": True}}
# Each correlation, length and kind of gap has cases with persistence and cases without.
CASES = [
    Network(10, years, correlation, PERSISTENT * ((i + j + k) % 2), **gaps)
    for (i, years), (j, correlation), (k, gaps) in itertools.product(
        enumerate((30, 60)), enumerate((0.0, 0.5, 0.8)), enumerate(GAPS.values())
    )
]
_YEARS_TO_COME = 1000


def scores(
    network: Network, trials: int, frequency: Frequency | None = None, label: str = "levels"
) -> pd.DataFrame:
    """A row for each trial, variable and period.

    `*_bias` is the region's level over the truth. `*_covered` is the share of intervals that hold
    the truth. `*_passed` counts the new droughts above the gauges' levels, over the number
    expected; their SPI has the record's calibration, as it would in use.
    """
    assert isinstance(network.persistence, float)
    frequency = frequency or Frequency(return_periods=list(PERIODS))
    truths, periods = true_levels(network.persistence, PERIODS), np.array(PERIODS)
    rows = []
    for trial in range(trials):
        rng = stream(trial, label, repr(network))
        index = network.indexed(rng)
        analysis = analyse_region("", index.record, frequency, trial, completed(index, trial))
        to_come = running_total(years_to_come(network, _YEARS_TO_COME, rng), index.scale)
        events = find_events(standardize(to_come, index.fit))
        expected = network.gauges * _YEARS_TO_COME / periods
        for variable, truth in truths.items():
            levels = analysis.variables[variable].levels
            covered = (levels.lower <= truth) & (truth <= levels.upper)
            columns = {
                "region_covered": 1.0 * covered[0],
                "gauge_covered": covered[1:].mean(axis=0),
                "truth_above": 1.0 * (truth > levels.upper[0]),
            }
            for name in ("estimate", "design"):
                level = getattr(levels, name)
                passed = getattr(events, variable)[:, None] > level[1:][events.series]
                columns[f"{name}_bias"] = level[0] / truth
                columns[f"{name}_passed"] = passed.sum(axis=0) / expected
            for place, years in enumerate(PERIODS):
                row = {name: values[place] for name, values in columns.items()}
                rows.append({"variable": variable, "period": years} | row)
    return pd.DataFrame(rows)


def report(trials: int, pool: Executor) -> str:
    parts = []
    for case, part in zip(CASES, pool.map(scores, CASES, [trials] * len(CASES)), strict=True):
        gaps = next(name for name, keys in GAPS.items() if keys == _gap_keys(case))
        parts.append(part.assign(years=case.years, correlation=case.correlation, gaps=gaps))
        print(f"Coverage: {len(parts)} of {len(CASES)} cases", file=sys.stderr)
    table = pd.concat(parts)
    return "\n".join([_passed(table), _bias(table), _covered(table)])


def _gap_keys(case: Network) -> dict:
    return {key: value for key in ("missing", "gaps") if (value := getattr(case, key))}


def _passed(table: pd.DataFrame) -> str:
    columns = [(name, years) for name in ("estimate", "design") for years in PERIODS]

    def cells(rows: pd.DataFrame) -> list[str]:
        found = (rows.loc[rows["period"] == years, f"{name}_passed"] for name, years in columns)
        return [f"{ratios.mean():.2f} ± {ratios.sem():.2f}" for ratios in found]

    magnitude = table[table["variable"] == "magnitude"]
    rows = [
        ["magnitude", years, f"{correlation:g}", *cells(group)]
        for (years, correlation), group in magnitude.groupby(["years", "correlation"])
    ]
    rows += [
        [variable, years, "all", *cells(group)]
        for (variable, years), group in table.groupby(["variable", "years"], sort=False)
    ]
    header = [f"`{name}`, {years:g} y" for name, years in columns]
    return markdown.table(["Variable", "Years", "Correlation", *header], rows)


def _bias(table: pd.DataFrame) -> str:
    columns = [(name, years) for name in ("estimate", "design") for years in PERIODS[1:]]
    means = table.groupby(["variable", "gaps", "period"]).mean()
    return markdown.table(
        ["Variable", "Gaps", *(f"`{name}`, {years:g} y" for name, years in columns)],
        (
            [variable, gaps]
            + [f"{means.at[(variable, gaps, t), f'{name}_bias'] - 1:+.1%}" for name, t in columns]
            for variable, gaps in itertools.product(VARIABLES[:2], GAPS)
        ),
    )


def _covered(table: pd.DataFrame) -> str:
    cases = 100 * table.groupby(["variable", "period", "gaps", "years", "correlation"]).mean()

    def cell(shares: pd.Series) -> str:
        return f"{shares.mean():.0f} ({shares.min():.0f}-{shares.max():.0f})"

    rows = []
    for variable, years in itertools.product(VARIABLES, PERIODS):
        own = cases.loc[variable, years]
        by_gaps = [cell(own.loc[gaps, "region_covered"]) for gaps in GAPS]
        above = f"{own['truth_above'].mean():.0f}"
        rows.append([variable, f"{years:g}", *by_gaps, cell(own["gauge_covered"]), above])
    header = [*(f"Regions, gaps: {gaps}" for gaps in GAPS), "Gauges", "Truth above"]
    return markdown.table(["Variable", "Years", *header], rows)
