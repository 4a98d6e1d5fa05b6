"""A region's analysis as tables."""

import json

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Frequency
from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.design import Design
from droughtatlas.frequency.distributions import l_kurtosis
from droughtatlas.frequency.levels import Levels
from droughtatlas.frequency.lmoments import COLUMNS
from droughtatlas.frequency.region import CURVE_PERIODS, RegionAnalysis, VariableAnalysis
from droughtatlas.frequency.verdicts import Z_LIMIT
from droughtatlas.language import phrase

_DRAWN_DROUGHTS = 70
_NEVER = 1e-6


def region_tables(region: RegionAnalysis, frequency: Frequency) -> dict[str, pd.DataFrame]:
    """By the name of its result file, each table's rows for this region."""
    parts = [_variable_tables(region, variable, frequency) for variable in region.variables]
    return {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}


def difference_table(designs: dict[str, Design]) -> pd.DataFrame:
    """For each variable, whether the regions differ by more than chance."""
    return pd.DataFrame(
        {
            "variable": variable,
            "regions": len(design.regions),
            "p_value": design.p_regions,
            "differ": design.differ,
            "kept_of_regions": design.kept_of_regions,
            "kept_of_gauges": design.kept_of_gauges,
            "sentence": design.sentence(variable),
        }
        for variable, design in designs.items()
    )


def ratio_diagram() -> pd.DataFrame:
    """Each candidate's L-kurtosis against L-skewness."""
    skew = np.linspace(-0.9, 0.9, 91)
    return pd.DataFrame({"t_3": skew} | {name: l_kurtosis(name, skew) for name in CANDIDATES})


def _variable_tables(
    region: RegionAnalysis, variable: str, frequency: Frequency
) -> dict[str, pd.DataFrame]:
    result, sites, ids = region.variables[variable], region.sites, region.record.ids
    tests, curve = result.tests, result.curve
    key = {"region": region.name, "variable": variable}
    unit = {"variable": variable, "unit": region.record.units[variable]}
    rates = sites.rates()
    observed = _observed(region, variable)
    outrun = observed["level"][0] > sites.means(variable)[0] * curve.quantile(1 - _NEVER)
    test_row = {
        "stations": len(ids),
        "events": sites.counts.sum(),
        **{f"h{order}": h for order, h in enumerate(tests.h, start=1)},
        **{f"z_{name}": z for name, z in tests.z.items()},
        "distribution": curve.distribution,
        "verdict": tests.verdict,
        "discordant": (tests.d > tests.critical).sum(),
        "mean_correlation": region.correlation,
        "p_correlated": result.p_correlated,
        "beyond_curve": outrun,
        "simulated_from": tests.simulated_from,
        "note": " ".join(
            _remarks(result, result.asked or frequency.distribution, len(ids), outrun)
        ),
    }
    curve_row = {
        "events_per_year": rates[0],
        **dict(zip(COLUMNS, sites.regional(variable), strict=True)),
        "distribution": curve.distribution,
        "location": curve.location,
        "scale": curve.scale,
        "shapes": json.dumps([float(f"{shape:.10g}") for shape in curve.shapes]),
    }
    site_rows = {
        "station_id": ids,
        "d": tests.d,
        "critical": tests.critical,
        "discordant": tests.d > tests.critical,
        "n": sites.counts,
        "events_per_year": rates[1:],
        **dict(zip(COLUMNS, sites.ratios[variable].T, strict=True)),
    }
    periods = np.array(frequency.return_periods, dtype=float)
    levels, drawn = _level_rows(result.levels, periods), _level_rows(result.drawn, CURVE_PERIODS)
    own, count = {"region": region.name} | unit, len(periods)
    by_gauge = {"station_id": np.repeat(ids, count)} | unit
    return {
        "region_tests": pd.DataFrame([key | test_row]),
        "growth_curves": pd.DataFrame([key | curve_row]),
        "discordancy": pd.DataFrame(key | site_rows),
        "return_levels": pd.DataFrame(own | {k: v[:count] for k, v in levels.items()}),
        "station_return_levels": pd.DataFrame(
            by_gauge
            | {k: v[count:] for k, v in levels.items() if k != "design"}
            | {"region": region.name, "design": levels["design"][count:]}
        ),
        "return_curves": pd.DataFrame(own | drawn),
        "observed_droughts": pd.DataFrame(key | observed),
    }


def _observed(region: RegionAnalysis, variable: str) -> dict[str, np.ndarray]:
    """All the region's droughts scaled to its mean, at Cunnane's plotting positions, thinned."""
    events, means = region.record.events(), region.sites.means(variable)
    levels = np.sort(getattr(events, variable) * means[0] / means[1:][events.series])[::-1]
    ranks = np.unique(np.geomspace(1, len(levels), _DRAWN_DROUGHTS).round().astype(int))
    rate = 1 if region.record.paper else region.sites.rates()[0]
    periods = (len(levels) + 0.2) / (ranks - 0.4) / rate
    return {"return_period_years": periods, "level": levels[ranks - 1]}


def _level_rows(levels: Levels, periods: np.ndarray) -> dict[str, np.ndarray]:
    estimate = levels.estimate.ravel()
    return {
        "return_period_years": np.tile(periods, len(levels.estimate)),
        "estimate": estimate,
        "lower": levels.lower.ravel(),
        "upper": levels.upper.ravel(),
        "note": np.select(
            [np.isnan(estimate), levels.clipped.ravel()],
            [
                phrase("Droughts are rarer than this period."),
                phrase("The curve is below zero here."),
            ],
            "",
        ),
        "design": np.asarray(levels.design).ravel(),
    }


def _remarks(result: VariableAnalysis, asked: str, gauges: int, outrun: bool) -> list[str]:
    tests, used = result.tests, result.curve.distribution
    remarks = []
    if gauges == 1:
        remarks.append(phrase("One gauge: heterogeneity cannot be tested."))
    if np.isnan(tests.d).all():
        remarks.append(
            phrase("Discordancy needs 5 gauges.")
            if np.isnan(tests.critical)
            else phrase("Discordancy is undefined for these ratios.")
        )
    if asked == "auto" and used not in CANDIDATES:
        remarks.append(phrase("No candidate has |Z| up to {limit}, so {used} is used."))
    elif asked not in ("auto", used):
        remarks.append(phrase("No {asked} has these ratios, so {used} is used."))
    elif abs(tests.z.get(used, 0)) > Z_LIMIT:
        remarks.append(phrase("The {used} that was asked for fails the Z test."))
    if result.curve.is_reduced:
        remarks.append(phrase("The Wakeby has come down to a generalized Pareto."))
    if outrun:
        remarks.append(phrase("The curve levels off below an observed drought."))
    return [remark.format(limit=Z_LIMIT, asked=asked, used=used) for remark in remarks]
