"""The report's tables of low rainfall."""

from collections.abc import Iterator

import pandas as pd

from droughtatlas.language import say
from droughtatlas.report.findings import typical_dry_year
from droughtatlas.report.phrases import millimetres, season, years
from droughtatlas.report.rainfall.tables import as_numbers, gauge_names, listing, period_heading
from droughtatlas.report.results import Results
from droughtatlas.report.section import Block, Table
from droughtatlas.wording import counted, listed, sentences


def dry_tables(results: Results) -> Iterator[Block]:
    """A typical gauge, then the listed points and every gauge."""
    yield _typical_gauge(results)
    if len(points := results.in_headline_window(results.point_low_rainfall)):
        table = _by_period(points, "point_id")
        table.insert(0, say("Point"), points.groupby("point_id")["name"].first())
        caption = say(
            "Dry totals of {season} at the listed points, in mm", season=season(*results.headline)
        )
        shown = listing(table, caption, "point_low_rainfall.csv")
        yield as_numbers(shown.model_copy(update={"folded": len(table) > 15}))
    yield _gauge_table(results)


def dry_basis(results: Results) -> str:
    """How the gauges were pooled, and how far to trust the map between them."""
    tests, parts = results.in_headline_window(results.low_rainfall_tests), []
    if len(tests) > 1:
        parts.append(
            say(
                "Each gauge is pooled with those most like it. By Hosking and Wallis's H1, "
                "{passed:,} of the {groups:,} groups are homogeneous, and {failed:,} are "
                "heterogeneous. Gauges that are discordant in their group: {discordant:,}.",
                passed=(tests["verdict"] == "homogeneous").sum(),
                groups=len(tests),
                failed=(tests["verdict"] == "heterogeneous").sum(),
                discordant=int(tests["discordant"].sum()),
            )
        )
    errors = results.in_headline_window(results.low_rainfall_error)
    for error in errors.dropna(subset=["error_percent", "error_mm"]).itertuples():
        parts.append(
            say(
                "Between the gauges the mean is estimated from {gauges}. At a gauge that is left "
                "out it is typically off by {percent:.0f}% (root-mean-square error {mm} mm).",
                gauges=counted(error.gauges, "gauge"),
                percent=error.error_percent,
                mm=millimetres(error.error_mm),
            )
        )
    if len(odd := results.gauge_means[results.gauge_means["disagrees"].astype(bool)]):
        names = listed(gauge_names(results, odd["station_id"]))
        parts.append(say("The mean disagrees with the neighbours at {names}.", names=names))
    return sentences(*parts)


def total_cells(totals: pd.DataFrame) -> pd.Series:
    """Each dry total in mm, with its interval beneath if it has one."""
    mm, lower, upper = (
        totals[column].map(millimetres, na_action="ignore").astype("str")
        for column in ("estimate_mm", "lower_mm", "upper_mm")
    )
    return (mm + "\n" + lower + "–" + upper).fillna(mm)


def _typical_gauge(results: Results) -> Table:
    typical = typical_dry_year(results)["station_id"]
    totals, end_month = results.low_rainfall, results.headline.end_month
    rows = totals[(totals["station_id"] == typical) & (totals["end_month"] == end_month)]
    table = _by_period(rows.sort_values("months", kind="stable"), "months")
    table.insert(0, say("Window"), [season(months, end_month) for months in table.index])
    caption = say(
        "Dry totals in mm, with 90% intervals, at a typical gauge: {name}. Half of the gauges "
        "have a lower total on the map above.",
        name=gauge_names(results, pd.Series([typical])).item(),
    )
    return as_numbers(Table.of(table, caption))


def _gauge_table(results: Results) -> Table:
    table = _by_period(results.in_headline_window(results.low_rainfall), "station_id")
    table.insert(0, say("Gauge"), gauge_names(results, table.index.to_series()))
    shortfalls = results.in_headline_window(results.shortfall_return_periods)
    for percent, rows in shortfalls.set_index("station_id").groupby("percent_of_mean"):
        periods = rows["return_period_years"].map(years, na_action="ignore")
        table[say("{percent:g}% or less (years)", percent=percent)] = periods
    caption = say(
        "Dry totals of {season} at each gauge in mm, and the return periods of shares of the mean",
        season=season(*results.headline),
    )
    return as_numbers(listing(table, caption, "low_rainfall.csv"))


def _by_period(totals: pd.DataFrame, key: str) -> pd.DataFrame:
    """A row per `key`, with the mean and the dry total of each period, as text."""
    cells = totals.assign(cell=total_cells(totals))
    table = cells.pivot(index=key, columns="return_period_years", values="cell")
    table = table.rename(columns=period_heading)
    means = totals.groupby(key)["mean_mm"].first()
    table.insert(0, say("Mean"), means.map(millimetres, na_action="ignore"))
    return table
