"""The report's tables of low rainfall."""

from collections.abc import Iterator

import pandas as pd

from droughtatlas.report.findings import typical_dry_year
from droughtatlas.report.phrases import millimetres, season, years
from droughtatlas.report.rainfall.tables import as_numbers, gauge_names, listing
from droughtatlas.report.results import Results
from droughtatlas.report.section import Block, Paragraph, Table
from droughtatlas.wording import counted, listed


def dry_tables(results: Results) -> Iterator[Block]:
    """A typical gauge, then the listed points and every gauge, and how far to trust them."""
    totals = results.in_headline_window(results.low_rainfall)
    yield _typical_gauge(results)
    if len(points := results.in_headline_window(results.point_low_rainfall)):
        table = _by_period(points, "point_id")
        table.insert(0, "Point", points.groupby("point_id")["name"].first())
        caption = f"Dry totals of {season(*results.headline)} at the listed points, in mm"
        shown = listing(table, caption, "point_low_rainfall.csv")
        yield as_numbers(shown.model_copy(update={"folded": len(table) > 15}))
    yield Paragraph(text=" ".join(_basis(results)))
    yield _gauge_table(results, totals)


def _typical_gauge(results: Results) -> Table:
    typical = typical_dry_year(results)["station_id"]
    totals, end_month = results.low_rainfall, results.headline.end_month
    rows = totals[(totals["station_id"] == typical) & (totals["end_month"] == end_month)]
    table = _by_period(rows.sort_values("months", kind="stable"), "months")
    table.insert(0, "Window", [season(months, end_month) for months in table.index])
    name = gauge_names(results, pd.Series([typical])).item()
    caption = (
        f"Dry totals in mm, with 90% intervals, at a typical gauge: {name}. Half of the gauges "
        "are drier on the map in mm."
    )
    return as_numbers(Table.of(table, caption))


def _gauge_table(results: Results, totals: pd.DataFrame) -> Table:
    table = _by_period(totals, "station_id")
    table.insert(0, "Gauge", gauge_names(results, table.index.to_series()))
    shortfalls = results.in_headline_window(results.shortfall_return_periods)
    for percent, rows in shortfalls.set_index("station_id").groupby("percent_of_mean"):
        periods = rows["return_period_years"].map(years, na_action="ignore")
        table[f"{percent:g}% or less (years)"] = periods
    caption = (
        f"Dry totals of {season(*results.headline)} at each gauge in mm, and the return periods "
        "of shares of the mean"
    )
    return as_numbers(listing(table, caption, "low_rainfall.csv"))


def _basis(results: Results) -> Iterator[str]:
    tests = results.in_headline_window(results.low_rainfall_tests)
    if len(tests) > 1:
        verdicts = [
            f"{name} at {count:,}" for name, count in tests["verdict"].value_counts().items()
        ]
        yield (
            f"Each of {counted(len(tests), 'gauge')} is pooled with the gauges most like it. By "
            f"Hosking and Wallis's H1, that group is {listed(verdicts)}. "
            f"Gauges that are discordant in their group: {int(tests['discordant'].sum()):,}."
        )
    errors = results.in_headline_window(results.low_rainfall_error).dropna()
    if len(errors):
        error = errors.iloc[0]
        yield (
            "Between the gauges the mean is interpolated, without regard to height. At a gauge "
            f"that is left out it is typically off by {error['error_percent']:.0f}% (root-mean-"
            f"square error {millimetres(error['error_mm'])} mm), on top of the intervals."
        )


def _by_period(totals: pd.DataFrame, key: str) -> pd.DataFrame:
    """A row per `key`, with the mean and the dry total of each period, as text."""
    text = totals.filter(like="_mm").map(millimetres, na_action="ignore").astype("str")
    cells = text["estimate_mm"]
    if "lower_mm" in text:
        cells = cells + "\n" + text["lower_mm"] + "–" + text["upper_mm"]
    table = totals.assign(cell=cells).pivot(index=key, columns="return_period_years", values="cell")
    table = table.rename(columns="{:g} years".format)
    table.insert(0, "Mean", text["mean_mm"].groupby(totals[key]).first())
    return table
