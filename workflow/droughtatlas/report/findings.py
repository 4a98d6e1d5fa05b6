"""The main results of the rainfall analysis in plain sentences."""

import pandas as pd

from droughtatlas.frequency.rarity import LONGEST_PERIOD
from droughtatlas.report.results import Results
from droughtatlas.wording import counted, named


def rain_findings(results: Results) -> list[str]:
    return [*_design_drought(results), _present(results), _worst(results), _basis(results)]


def rarity(years: float) -> str:
    """A return period, to no more digits than it deserves."""
    if years >= LONGEST_PERIOD:
        return f"over {LONGEST_PERIOD:,.0f} years"
    return "under 2 years" if years < 2 else f"about {float(f'{years:.2g}'):.0f} years"


def _design_drought(results: Results) -> list[str]:
    period, levels = results.headline_period, results.return_levels.dropna(subset="estimate")
    levels = levels[levels["return_period_years"] == period].sort_values("estimate")
    magnitude, duration = (levels[levels["variable"] == name] for name in ("magnitude", "duration"))
    if magnitude.empty:
        return []
    low, high = magnitude.iloc[0], magnitude.iloc[-1]
    interval = f"90% interval {high['lower']:.1f} to {high['upper']:.1f}"
    size = f"of {high['estimate']:.1f} {high['unit']} ({interval})"
    if len(magnitude) > 1:
        size = (
            f"from {low['estimate']:.1f} {low['unit']} in region {low['region']} "
            f"to {high['estimate']:.1f} in region {high['region']} ({interval})"
        )
    digits = 0 if duration["estimate"].max() >= 10 else 1
    lengths = dict.fromkeys(f"{value:.{digits}f}" for value in duration["estimate"].iloc[[0, -1]])
    return [
        f"The {period:g}-year drought has a magnitude {size}. Once in {period:g} years a drought "
        f"lasts {' to '.join(lengths)} {duration['unit'].iloc[0]} or longer."
    ]


def _present(results: Results) -> str:
    now = results.now
    current = now[~now["stale"]]
    known = current.dropna(subset="in_drought")
    dry = known[known["in_drought"].astype(bool)]
    sentence = (
        f"At the latest date, {current['as_of'].max()}, {len(dry)} of "
        f"{counted(len(known), 'reporting gauge')} {'is' if len(dry) == 1 else 'are'} in drought"
        f"{'' if results.record.mckee else ' (SPI below 0)'}."
    )
    if known.empty:
        sentence = f"Gaps hide whether there is a drought in {current['as_of'].max()}."
    if len(dry):
        rarest = dry.loc[dry["return_period_years"].idxmax()]
        sentence += (
            f" The rarest, at {_gauge(results, rarest)} since {rarest['since']}, "
            f"has a return period of {rarity(rarest['return_period_years'])} so far."
        )
    if stale := len(now) - len(current):
        sentence += f" The record ends earlier at {counted(stale, 'stale gauge')}."
    return sentence


def _worst(results: Results) -> str:
    worst = results.record_droughts.loc[results.record_droughts["magnitude"].idxmax()]
    return (
        f"The worst drought on record ran from {worst['start']} to {worst['end']} at "
        f"{_gauge(results, worst)}: magnitude {worst['magnitude']:.1f}, "
        f"and {worst['deficit_mm']:,.0f} mm of rain short."
    )


def _basis(results: Results) -> str:
    used, left_out = results.used, len(results.gauges) - len(results.used)
    tests = results.region_tests
    failed = tests.loc[tests["verdict"] == "heterogeneous", "region"].unique()
    return (
        f"This rests on {counted(len(used), 'gauge')} in "
        f"{counted(len(results.regions), 'region')}, with records from "
        f"{used['first_year'].min():.0f} to {used['last_year'].max():.0f}"
        + (f"; {left_out:,} more could not be used." if left_out else ".")
        + (f" The homogeneity test fails in {named('region', failed)}." if len(failed) else "")
    )


def _gauge(results: Results, row: pd.Series) -> str:
    gauge = results.gauges.loc[row["station_id"]]
    return f"{gauge['name']} (region {gauge['region']})"
