"""The whole frequency analysis of one region."""

from dataclasses import dataclass

import numpy as np

from droughtatlas.config.analysis import Frequency
from droughtatlas.drought.events import VARIABLES
from droughtatlas.drought.record import IndexRecord
from droughtatlas.errors import InputError
from droughtatlas.frequency.correlated import correlated_heterogeneity, mean_correlation
from droughtatlas.frequency.curves import GrowthCurve
from droughtatlas.frequency.homogeneity import RegionalTests, run_tests
from droughtatlas.frequency.levels import (
    IndexDrought,
    Levels,
    choose_curves,
    return_levels,
    widening,
)
from droughtatlas.frequency.resampling import resampled_sites, year_weights
from droughtatlas.frequency.sites import Sites, observed_sites
from droughtatlas.seeds import stream

CURVE_PERIODS = np.array([1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500])
"""The return periods at which a region's curve is drawn."""


@dataclass(frozen=True)
class VariableAnalysis:
    tests: RegionalTests
    p_correlated: float
    curve: GrowthCurve
    levels: Levels
    """The region's in the first row, then each gauge's."""
    drawn: Levels
    """The region's alone, at `CURVE_PERIODS`."""


@dataclass(frozen=True)
class RegionAnalysis:
    name: str
    record: IndexRecord
    sites: Sites
    correlation: float
    variables: dict[str, VariableAnalysis]


def analyse_region(
    name: str, record: IndexRecord, frequency: Frequency, seed: int
) -> RegionAnalysis:
    """Tests, growth curves and return levels of the region that holds the gauges of `record`."""
    record = record.trimmed()
    block_years = min(frequency.block_years, max(record.years // 4, 1))
    # Streams are named by a gauge, so that renaming or renumbering a region changes no figure.
    label = str(record.ids[0])
    sites = observed_sites(record)
    weights = year_weights(
        record.years, block_years, frequency.resamples, stream(seed, "years", label)
    )
    resampled = resampled_sites(record, weights)
    correlation = mean_correlation(record.index)
    widened = widening(len(record.ids), float(sites.years.mean()), correlation)
    chances = correlated_heterogeneity(
        record, block_years, frequency.simulations, stream(seed, "signs", label)
    )
    variables: dict[str, VariableAnalysis] = {}
    for variable in VARIABLES:
        rng = stream(seed, "tests", label, variable)
        tests = run_tests(sites.ratios[variable], sites.sizes, frequency.simulations, rng)
        fits = _fits([sites, resampled], variable, tests, frequency.distribution, record.paper)
        if fits[0].curve is None:
            raise InputError(
                f"No distribution fits the {variable} of its droughts.",
                "Join it with another region, or use longer records.",
                place=f"region {name}",
            )
        regional = [IndexDrought(fit.curve, fit.means[:1], fit.rates[:1]) for fit in fits]
        variables[variable] = VariableAnalysis(
            tests,
            chances[variable],
            fits[0].curve,
            return_levels(fits[0], fits[1:], np.array(frequency.return_periods), widened),
            return_levels(regional[0], regional[1:], CURVE_PERIODS, widened),
        )
    return RegionAnalysis(name, record, sites, correlation, variables)


def _fits(
    samples: list[Sites], variable: str, tests: RegionalTests, distribution: str, paper: bool
) -> list[IndexDrought]:
    """The fit of each record in `samples`. Each chooses its own distribution."""
    regional = np.vstack([sites.regional(variable) for sites in samples])
    means = np.vstack([sites.means(variable) for sites in samples])
    rates = np.vstack([sites.rates() for sites in samples])
    if paper:
        rates = np.where(np.isnan(rates), np.nan, 1.0)
    curves = choose_curves(regional, tests, distribution)
    return [IndexDrought(*fit) for fit in zip(curves, means, rates, strict=True)]
