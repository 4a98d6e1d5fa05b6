"""The whole frequency analysis of one region, and its design levels among the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from droughtatlas.config.analysis import Frequency
from droughtatlas.drought.events import VARIABLES
from droughtatlas.drought.filling import Completed
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.correlated import correlated_heterogeneity, mean_correlation
from droughtatlas.frequency.curves import GrowthCurve
from droughtatlas.frequency.design import CURVE_ERROR, Z_90, Design, RegionDesign, design_levels
from droughtatlas.frequency.evidence import Evidence, gather_evidence
from droughtatlas.frequency.homogeneity import RegionalTests, run_tests
from droughtatlas.frequency.levels import IndexDrought, Levels, best_curve
from droughtatlas.frequency.rarity import LONGEST_PERIOD, MagnitudeCurves
from droughtatlas.frequency.resampling import corrected_sites
from droughtatlas.frequency.sites import Sites
from droughtatlas.seeds import stream

CURVE_PERIODS = np.array([1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500])
"""The return periods at which a region's curve is drawn."""


@dataclass(frozen=True)
class VariableAnalysis:
    """The tests, the growth curve and the levels of one variable in one region."""

    tests: RegionalTests
    p_correlated: float
    curve: GrowthCurve
    levels: Levels
    """At the periods asked for: the region's in the first row, then each gauge's."""
    drawn: Levels
    """The region's alone, at `CURVE_PERIODS`."""
    asked: str | None = None
    """The distribution that was asked for, or `auto`."""


@dataclass(frozen=True)
class RegionAnalysis:
    """One region, with a `VariableAnalysis` for each variable."""

    name: str
    record: IndexRecord
    sites: Sites
    correlation: float
    variables: dict[str, VariableAnalysis]
    magnitudes: MagnitudeCurves | None = None
    """The curves that observed droughts are rated on."""


@dataclass(frozen=True)
class RegionFit:
    """What a region's own record gives, before it is set beside the other regions."""

    name: str
    record: IndexRecord
    sites: Sites
    correlation: float
    return_periods: np.ndarray
    asked: Mapping[str, str]
    tests: dict[str, RegionalTests]
    p_correlated: dict[str, float]
    curves: dict[str, GrowthCurve]
    evidence: dict[str, Evidence]


def analyse_region(
    name: str,
    record: IndexRecord,
    frequency: Frequency,
    seed: int,
    filled: Completed | None = None,
) -> RegionAnalysis:
    """Tests, growth curves and return levels of a region that stands alone; see `fit_region`."""
    fit = fit_region(name, record, frequency, seed, filled)
    return analyse_together([fit], np.zeros((1, 2)))[0][0]


def fit_region(
    name: str,
    record: IndexRecord,
    frequency: Frequency,
    seed: int,
    filled: Completed | None = None,
    *,
    whole_years: tuple[IndexRecord, Completed] | None = None,
    distributions: Mapping[str, str] | None = None,
) -> RegionFit:
    """Test and fit the region that holds the gauges of `record`.

    Parameters
    ----------
    filled : the record with its gaps completed. Without it, gaps cut droughts short.
    whole_years : the same two without the year under way, for some or all of the gauges. The tests
        and the choice of distribution then rest on these.
    distributions : by variable, a choice that overrules `frequency.distribution`.
    """
    record = record.trimmed()
    filled = filled or Completed.as_observed(record)
    sites, correlation = corrected_sites(record, filled), mean_correlation(record.index)
    tested, tested_sites = record, sites
    if whole_years:
        tested = whole_years[0].trimmed()
        tested_sites = corrected_sites(tested, whole_years[1])
    asked = dict.fromkeys(VARIABLES, frequency.distribution) | dict(distributions or {})

    # Streams are named by a gauge, so that renaming or renumbering a region changes no figure.
    label = str(tested.ids[0])
    tests: dict[str, RegionalTests] = {}
    curves: dict[str, GrowthCurve] = {}
    for variable in VARIABLES:
        rng = stream(seed, "tests", label, variable)
        found = run_tests(
            tested_sites.ratios[variable], tested_sites.counts, frequency.simulations, rng
        )
        chosen = best_curve(tested_sites.regional(variable), found, asked[variable])
        curves[variable] = best_curve(sites.regional(variable), found, chosen.distribution)
        if whole_years:
            found = replace(found, d=pd.Series(found.d, tested.ids).reindex(record.ids).to_numpy())
        tests[variable] = found
    block_years = min(frequency.block_years, max(tested.years // 4, 1))
    signs = stream(seed, "signs", label)
    periods = np.union1d(frequency.return_periods, [1, *CURVE_PERIODS, LONGEST_PERIOD])
    return RegionFit(
        name,
        record,
        sites,
        correlation,
        np.array(frequency.return_periods, dtype=float),
        asked,
        tests,
        correlated_heterogeneity(tested, block_years, frequency.simulations, signs),
        curves,
        gather_evidence(
            record,
            filled,
            correlation,
            periods,
            resamples=frequency.resamples,
            block_years=block_years,
            seed=seed,
        ),
    )


def analyse_together(
    fits: Sequence[RegionFit], centres: np.ndarray
) -> tuple[list[RegionAnalysis], dict[str, Design]]:
    """The regions with their levels, and for each variable how far the regions differ.

    `centres` has a row of x and y in km for each of `fits`.
    """
    designs: dict[str, Design] = {
        name: design_levels([fit.evidence[name] for fit in fits], centres) for name in VARIABLES
    }
    analyses = [
        _analysis(fit, {name: design.regions[place] for name, design in designs.items()})
        for place, fit in enumerate(fits)
    ]
    return analyses, designs


def _analysis(fit: RegionFit, designs: dict[str, RegionDesign]) -> RegionAnalysis:
    rates = np.ones_like(fit.sites.rates()) if fit.record.paper else fit.sites.rates()
    periods = fit.evidence["magnitude"].periods
    asked, drawn = (np.searchsorted(periods, p) for p in (fit.return_periods, CURVE_PERIODS))
    variables, levels = {}, {}
    for name, curve in fit.curves.items():
        estimate = IndexDrought(curve, fit.sites.means(name), rates).levels(periods)
        levels[name] = _levels(estimate, designs[name], fit.evidence[name])
        variables[name] = VariableAnalysis(
            fit.tests[name],
            fit.p_correlated[name],
            curve,
            levels[name].part(slice(None), asked),
            levels[name].part(slice(1), drawn),
            fit.asked[name],
        )
    factors = np.vstack([np.ones(len(periods)), designs["magnitude"].band])
    bands = np.asarray(levels["magnitude"].design)[1:, None] * factors
    magnitudes = MagnitudeCurves(fit.name, fit.record.ids, rates[1:], periods, bands)
    return RegionAnalysis(fit.name, fit.record, fit.sites, fit.correlation, variables, magnitudes)


def _levels(raw_estimate: np.ndarray, pooled: RegionDesign, evidence: Evidence) -> Levels:
    """The 90% intervals are those of the blended curve, and always hold the design level.

    A gauge's also holds its estimate. A region's rests on its neighbours too, so that the region's
    own estimate may lie outside.
    """
    estimate = np.maximum(raw_estimate, 0)
    design = np.where(np.isnan(estimate), np.nan, pooled.levels)
    centre = evidence.levels + pooled.pull
    # A gauge's resamples vary amply without the widening.
    spread = np.vstack([pooled.spread, np.hypot(evidence.spread[1:], CURVE_ERROR)])
    deviates = np.multiply.outer([-Z_90, Z_90], np.ones_like(centre))
    deviates[:, 0] = _bounds_that_hold((np.log(design[0]) - centre[0]) / spread[0])
    lower, upper = np.exp(centre + deviates * spread)
    # The truth rises with the period, so a bound at one period holds for its neighbours too.
    lower = np.fmax.accumulate(lower, axis=1)
    upper = np.fmin.accumulate(upper[:, ::-1], axis=1)[:, ::-1]
    held = design, np.vstack([design[:1], estimate[1:]])
    lower, upper = np.min([lower, *held], axis=0), np.max([upper, *held], axis=0)
    return Levels(estimate, lower, upper, raw_estimate < 0, design)


def _bounds_that_hold(deviate: np.ndarray) -> np.ndarray:
    """The most central two normal deviates that have 90% between them, and `deviate` too."""
    far = np.fmax(np.abs(deviate), Z_90)
    near = -special.ndtri(0.1 - special.ndtr(-far))
    return np.where(deviate > 0, [-near, far], [-far, near])
