"""The droughts of the whole area and the trends of its rain, in sentences and tables."""

import pandas as pd

from droughtatlas.drought.trends import DRIER, NO_TREND, SEASONS, WETTER
from droughtatlas.language import phrase
from droughtatlas.report.phrases import month_name, season
from droughtatlas.report.rainfall.tables import as_numbers
from droughtatlas.report.results import Results
from droughtatlas.report.section import Table
from droughtatlas.wording import counted, listed

WHAT_A_TREND_IS = phrase(
    "A trend is Sen's slope over each gauge's own record. Among many gauges and seasons some show "
    "one by chance, so the test is strict: about 1 in 20 of the trends found may be false. A "
    "record of some decades can hide a real trend."
)
WHAT_A_NETWORK_DROUGHT_IS = phrase(
    "The whole area is in drought while SPI is below 0 over more than half of it. The magnitude "
    "adds up the dry share of the area times its mean SPI, with the sign dropped."
)
_NAMED_DROUGHTS, _LISTED_DROUGHTS = 3, 10
_WINDOW = ["months", "end_month"]


def worst_over_area(results: Results) -> str:
    """The worst droughts of the whole area, and the rank of one that is still going on."""
    droughts = results.network_droughts
    if droughts.empty:
        return ""
    named = [
        f"{month_name(row.start)} to {month_name(row.end)} ({row.deficit_mm:,.0f} mm short)"
        for row in droughts.head(_NAMED_DROUGHTS).itertuples()
    ]
    text = f"The worst droughts, in order, were {listed(named)}."
    if len(named) == 1:
        text = f"The one drought was {named[0]}."
    for row in droughts[droughts["end"] == results.current["as_of"].max()].itertuples():
        text += (
            f" The present one, since {month_name(row.start)}, is so far number {row.rank} "
            f"of {len(droughts)}."
        )
    return text


def drought_table(results: Results) -> Table:
    """The worst droughts of the whole area."""
    droughts = results.network_droughts.head(_LISTED_DROUGHTS)
    table = {
        "Rank": droughts["rank"],
        "From": droughts["start"],
        "To": droughts["end"].mask(droughts["censored"], droughts["end"] + "*"),
        "Magnitude": droughts["magnitude"],
        "Short (mm)": droughts["deficit_mm"],
        "Peak": droughts["peak_month"],
        "Then moderately dry or worse": droughts["peak_share"],
        "Area reporting": droughts["reporting_share"],
    }
    shares = dict.fromkeys(list(table)[-2:], ".0%")
    return Table.of(
        pd.DataFrame(table),
        f"The worst droughts of the whole area. {WHAT_A_NETWORK_DROUGHT_IS} A * marks one that "
        "touches an end of the record, or a time when under half of the area reports.",
        formats={"Magnitude": ".1f", "Short (mm)": ",.0f", **shares},
    )


def trend_finding(results: Results) -> str:
    """Whether the rain has changed, over the area and at the gauges."""
    trends = results.trends
    if trends.empty:
        return ""
    area, gauges = (trends[trends["scope"] == scope] for scope in ("study area", "gauge"))
    count = counted(gauges["station_id"].nunique(), "gauge")
    if (trends["trend"] == NO_TREND).all():
        places = "over the area or at" if len(area) else "at"
        sentences = [f"No trend is found {places} its {count}, in the year or in any season."]
    else:
        sentences = [_over_area(area), _at_gauges(gauges, count)]
    for year in area[(area["months"] == 12) & (area["trend"] == NO_TREND)].itertuples():
        sentences.append(
            f"From {year.first_year} to {year.last_year}, the area's yearly rain changed by "
            f"{_signed(year.mm_per_decade)} mm a decade (90% interval {_signed(year.lower_mm)} to "
            f"{_signed(year.upper_mm)}), which may be chance."
        )
    return " ".join(filter(None, sentences))


def trend_table(results: Results) -> Table:
    """For each season, the area's trend and the number of gauges that have one."""
    trends, rows = results.trends, []
    for window in SEASONS:
        own = trends[(trends[_WINDOW] == window).all(axis=1)]
        row = {"Season": season(*window)}
        for area in own[own["scope"] == "study area"].itertuples():
            row |= {
                "Years": f"{area.first_year}–{area.last_year}",
                "Area, mm a decade": f"{_signed(area.mm_per_decade)}\n"
                f"{_signed(area.lower_mm)} to {_signed(area.upper_mm)}",
                "Area's trend": area.trend,
            }
        verdicts = own.loc[own["scope"] == "gauge", "trend"]
        counts = {f"Gauges {kind}": f"{(verdicts == kind).sum():,}" for kind in (DRIER, WETTER)}
        rows.append(row | counts | {"Gauges tested": f"{len(verdicts):,}"})
    caption = "Trends of the rain. Small figures are the 90% interval of each slope by itself."
    return as_numbers(Table.of(pd.DataFrame(rows), caption))


def _over_area(area: pd.DataFrame) -> str:
    changes = [
        f"{season(row.months, row.end_month)} has become {row.trend} "
        f"({_signed(row.mm_per_decade)} mm a decade, from {row.first_year} to {row.last_year})"
        for row in area[area["trend"] != NO_TREND].itertuples()
    ]
    if area.empty:
        return ""
    return f"Over the area, {listed(changes) or 'no trend is found in the year or in any season'}."


def _at_gauges(gauges: pd.DataFrame, count: str) -> str:
    sentences = []
    for kind, own in gauges[gauges["trend"] != NO_TREND].groupby("trend"):
        seasons = own.groupby(_WINDOW).size()
        sentences.append(
            f"It has become {kind} at {own['station_id'].nunique():,} of {count}, "
            f"{'most often ' if len(seasons) > 1 else ''}in {season(*seasons.idxmax())}."
        )
    return " ".join(sentences) or f"Taken one by one, none of the {count} shows a trend."


def _signed(mm: float) -> str:
    return f"{mm:+,.{0 if abs(mm) >= 10 else 1}f}".replace("-", "−")
