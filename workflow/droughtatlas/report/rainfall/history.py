"""The droughts of the whole area and the trends of its rain, in sentences and tables."""

from collections.abc import Iterator

import pandas as pd

from droughtatlas.drought.trends import DRIER, NO_TREND, SEASONS, WETTER
from droughtatlas.language import phrase, say, say_count
from droughtatlas.report.phrases import month_name, rounded, rounded_range, season
from droughtatlas.report.rainfall.tables import as_numbers, named_gauge, zeros_remark
from droughtatlas.report.results import Results
from droughtatlas.report.scales import span
from droughtatlas.report.section import Table
from droughtatlas.wording import counted, listed, sentences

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
    worst = droughts.head(_NAMED_DROUGHTS)
    spans = [span(month_name(row.start), month_name(row.end)) for row in worst.itertuples()]
    parts = [
        say_count(
            "The one drought of the whole area was {spans}, with {mm} mm of rain missing.",
            "The worst droughts of the whole area were {spans}. In the first, {mm} mm of rain "
            "was missing.",
            len(spans),
            spans=listed(spans),
            mm=rounded(worst["deficit_mm"].iloc[0]),
        )
    ]
    # The rank is that of the whole drought, so it is told only of one that has not yet ended.
    for row in droughts[droughts["censored"] & (droughts["end"] == results.month)].itertuples():
        gaps = {"rank": row.rank, "total": len(droughts)}
        parts.append(say("The present one is so far number {rank} of {total}.", **gaps))
    return sentences(*parts)


def worst_at_gauge(results: Results) -> str:
    """The drought of the greatest magnitude at any one gauge."""
    if not results.has_levels:
        return ""
    worst = results.with_suspect_zeros(results.record_droughts.nlargest(1, "magnitude")).iloc[0]
    text = say(
        "The worst drought at one gauge was at {gauge}, from {start} to {end}. It was {mm} mm of "
        "rain short, with a magnitude of {magnitude}.",
        gauge=named_gauge(results, worst),
        start=month_name(worst["start"]),
        end=month_name(worst["end"]),
        mm=rounded(worst["deficit_mm"]),
        magnitude=rounded(worst["magnitude"]),
    )
    return sentences(text, zeros_remark(worst))


def drought_table(results: Results) -> Table:
    """The worst droughts of the whole area."""
    droughts = results.network_droughts.head(_LISTED_DROUGHTS)
    table = {
        say("Rank"): droughts["rank"],
        say("From"): droughts["start"],
        say("To"): droughts["end"].mask(droughts["censored"], droughts["end"] + "*"),
        say("Magnitude"): droughts["magnitude"],
        say("Short, mm"): droughts["deficit_mm"],
        say("Peak"): droughts["peak_month"],
        say("Then moderately dry or worse"): droughts["peak_share"],
        say("Area reporting"): droughts["reporting_share"],
    }
    caption = sentences(
        say("The worst droughts of the whole area."),
        say(WHAT_A_NETWORK_DROUGHT_IS),
        say(
            "A * marks one that touches an end of the record, or a time when under half of the "
            "area reports."
        ),
    )
    formats = dict(zip(table, ["", "", "", ".1f", ",.0f", "", ".0%", ".0%"], strict=True))
    return Table.of(pd.DataFrame(table), caption, formats=formats)


def trend_finding(results: Results) -> str:
    """Whether the rain has changed, over the area and at the gauges."""
    trends = results.trends
    if trends.empty:
        return ""
    area, gauges = (trends[trends["scope"] == scope] for scope in ("study area", "gauge"))
    return sentences(*_over_area(area), *_yearly_leaning(area), *_at_gauges(gauges))


def trend_table(results: Results) -> Table:
    """For each season, the area's trend and the number of gauges that have one."""
    trends, rows = results.trends, []
    for window in SEASONS:
        own = trends[(trends[_WINDOW] == window).all(axis=1)]
        row = {say("Season"): season(*window)}
        for area in own[own["scope"] == "study area"].itertuples():
            slope, *ends = _signed(area.mm_per_decade, area.lower_mm, area.upper_mm)
            row |= {
                say("Years"): f"{area.first_year}–{area.last_year}",
                say("Area, mm a decade"): f"{slope}\n{span(*ends)}",
                say("Area's trend"): say(area.trend),
            }
        verdicts = own.loc[own["scope"] == "gauge", "trend"]
        counts = {
            say("Gauges drier"): (verdicts == DRIER).sum(),
            say("Gauges wetter"): (verdicts == WETTER).sum(),
            say("Gauges tested"): len(verdicts),
        }
        rows.append(row | {name: f"{count:,}" for name, count in counts.items()})
    caption = say("Trends of the rain. Small figures are the 90% interval of each slope by itself.")
    return as_numbers(Table.of(pd.DataFrame(rows), caption))


def _over_area(area: pd.DataFrame) -> Iterator[str]:
    changed = area[area["trend"] != NO_TREND]
    if len(area) and changed.empty:
        yield say("No clear trend is found over the area, in the year or in any season.")
    for row in changed.itertuples():
        text = (
            phrase("Over the area, {season} has become drier since {year}, by {mm} mm a decade.")
            if row.trend == DRIER
            else phrase(
                "Over the area, {season} has become wetter since {year}, by {mm} mm a decade."
            )
        )
        window, mm = season(row.months, row.end_month), rounded(abs(row.mm_per_decade))
        yield say(text, season=window, year=row.first_year, mm=mm)


def _yearly_leaning(area: pd.DataFrame) -> Iterator[str]:
    """A slope's own interval can leave out 0 although the stricter test finds no trend."""
    for year in area[(area["months"] == 12) & (area["trend"] == NO_TREND)].itertuples():
        interval = rounded_range(*sorted([abs(year.lower_mm), abs(year.upper_mm)]))
        if year.upper_mm < 0:
            text = phrase(
                "The yearly rain has fallen since {year}, by {interval} mm a decade, but this may "
                "still be chance."
            )
        elif year.lower_mm > 0:
            text = phrase(
                "The yearly rain has risen since {year}, by {interval} mm a decade, but this may "
                "still be chance."
            )
        else:
            text = phrase(
                "Since {year}, the yearly rain may have changed by {interval} mm a decade."
            )
            interval = span(*_signed(year.lower_mm, year.upper_mm))
        yield say(text, year=year.first_year, interval=interval)


def _at_gauges(gauges: pd.DataFrame) -> Iterator[str]:
    tested, changed = gauges["station_id"].nunique(), gauges[gauges["trend"] != NO_TREND]
    if tested and changed.empty:
        yield say_count(
            "The {n} gauge with a long record shows no trend.",
            "None of the {n:,} gauges with a long record shows a trend.",
            tested,
        )
    for kind, own in changed.groupby("trend"):
        text = (
            phrase("It has become drier at {count:,} of {gauges}, mostly in {season}.")
            if kind == DRIER
            else phrase("It has become wetter at {count:,} of {gauges}, mostly in {season}.")
        )
        most = season(*own.groupby(_WINDOW).size().idxmax())
        count = own["station_id"].nunique()
        yield say(text, count=count, gauges=counted(tested, "gauge"), season=most)


def _signed(*changes: float) -> list[str]:
    """Changes in mm that belong together, all to whole mm or all to tenths."""
    digits = 0 if max(map(abs, changes)) >= 10 else 1
    return [f"{mm:+z,.{digits}f}".replace("-", "−") for mm in changes]
