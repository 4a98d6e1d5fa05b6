"""The tables of the rainfall section."""

import pandas as pd

from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.verdicts import HETEROGENEOUS, POSSIBLY_HETEROGENEOUS, Z_LIMIT
from droughtatlas.language import say
from droughtatlas.report.phrases import BREAK, with_rarity
from droughtatlas.report.results import Results
from droughtatlas.report.section import Table, Tone
from droughtatlas.wording import say_cell

TONES: dict[str, Tone] = {
    "homogeneous": "good",
    "possibly heterogeneous": "caution",
    "heterogeneous": "bad",
}
_MOST_ROWS = 600
_MOST_REGIONS_SHOWN = 8


def listing(frame: pd.DataFrame, caption: str, file: str) -> Table:
    """A long table, folded away, and cut short where only the file can hold it."""
    if len(frame) > _MOST_ROWS:
        caption = say(
            "{caption} (the first {shown} of {rows:,}; all are in tables/{file})",
            caption=caption,
            shown=_MOST_ROWS,
            rows=len(frame),
            file=file,
        )
    return Table.of(frame.head(_MOST_ROWS), caption, folded=True)


def level_table(results: Results, variable: str) -> Table:
    """The regions' design levels of one variable."""
    levels = results.return_levels[results.return_levels["variable"] == variable]
    caption = say(
        "Design {variable} in {unit}, with its 90% interval.",
        variable=say(variable),
        unit=say_cell(levels["unit"].iloc[0]),
    )
    folded = variable != "magnitude" and len(results.regions) > _MOST_REGIONS_SHOWN
    return as_numbers(Table.of(_by_period(levels, "region", say("Region")), caption, folded=folded))


def estimate_table(results: Results) -> Table:
    """The regions' own estimates of all variables."""
    levels = results.return_levels.sort_values("variable", kind="stable")
    rows = [
        say("{variable}, region {name}", variable=say(variable).capitalize(), name=name)
        for variable, name in levels[["variable", "region"]].to_numpy()
    ]
    table = _by_period(levels.assign(row=rows), "row", "", "estimate")
    caption = say(
        "The regional estimates, by the method of Hosking and Wallis. The intervals are those of "
        "the design levels, and may not hold them"
    )
    return as_numbers(listing(table, caption, "return_levels.csv"))


def gauge_level_table(results: Results) -> Table:
    """Each gauge's design magnitudes."""
    levels, heading = results.station_return_levels.query("variable == 'magnitude'"), say("Gauge")
    table = _by_period(levels, "station_id", heading)
    table[heading] = gauge_names(results, table[heading])
    caption = say("Design magnitude at each gauge")
    return as_numbers(listing(table, caption, "station_return_levels.csv"))


def point_level_table(results: Results) -> Table:
    """Each listed point's design magnitudes."""
    levels = results.point_return_levels.query("variable == 'magnitude'")
    table = levels.pivot(
        index=["point_id", "name", "distance_km"], columns="return_period_years", values="design"
    )
    table = table.rename(columns=period_heading).reset_index().drop(columns="point_id")
    table = table.rename(columns={"name": say("Point"), "distance_km": say("To a gauge (km)")})
    return Table.of(table.head(_MOST_ROWS), say("Design magnitude at the listed points."))


def verdict_table(results: Results) -> Table:
    """The tests of each region and variable."""
    tests = results.region_tests
    z_columns = {f"z_{name}": f"Z {name.upper()}" for name in CANDIDATES}
    columns = {"region": say("Region"), "variable": say("Variable"), "stations": say("Gauges")}
    columns |= {"discordant": say("High D"), **z_columns}
    columns |= {"distribution": say("Curve"), "h1": "H1", "h2": "H2", "h3": "H3"}
    columns |= {"mean_correlation": "r", "p_correlated": "p", "verdict": say("Verdict")}
    table = tests.assign(
        variable=tests["variable"].map(say),
        distribution=tests["distribution"].str.upper(),
        verdict=tests["verdict"].map(say),
    )
    return Table.of(
        table[list(columns)].rename(columns=columns),
        say(
            "A region is homogeneous with H1 under {low:g}, and heterogeneous from {high:g}. A "
            "distribution passes with |Z| up to {z}. High D counts the discordant gauges, whose D "
            "is above a limit of 1.33 to 3, by size. The mean correlation between gauges, r, makes "
            "H lenient; p allows for it, and fails a region up to 0.05.",
            low=POSSIBLY_HETEROGENEOUS,
            high=HETEROGENEOUS,
            z=Z_LIMIT,
        ),
        formats=dict.fromkeys(z_columns.values(), ".1f"),
        tones=[TONES.get(verdict) for verdict in tests["verdict"]],
    )


def now_table(results: Results) -> Table:
    """Each gauge's latest state."""
    now = results.now.sort_values(["stale", "return_period_years"], ascending=[True, False])
    states = {True: say("in drought"), False: say("no drought")}
    state = now["in_drought"].map(states).fillna(say("unknown"))
    stale = state.map(lambda text: say("stale: {state}", state=text))
    table = {
        say("Gauge"): flagged(results, now),
        say("Month"): now["month"],
        **{f"SPI-{scale}": now[f"spi_{scale}"] for scale in (1, 3, 6, 12)},
        **({} if now["as_of"].equals(now["month"]) else {say("As of"): now["as_of"]}),
        say("State"): state.mask(now["stale"], stale),
        say("Since"): since_cells(now),
        say("Return period so far"): rarity_cells(now),
    }
    caption = say("Each gauge in its latest month, the rarest drought first")
    return listing(pd.DataFrame(table), caption, "now.csv")


def record_table(results: Results) -> Table:
    """The worst drought of each region."""
    records = results.record_droughts.query("record_of == 'region'")
    records = records.set_index("region").loc[results.regions].reset_index()
    table = {
        say("Region"): records["region"],
        say("Gauge"): flagged(results, records),
        say("From"): records["start"],
        say("To"): records["end"].mask(records["censored"], records["end"] + "*"),
        say("Magnitude"): records["magnitude"],
        say("Short, mm"): records["deficit_mm"],
        say("Return period there"): rarity_cells(records),
    }
    return Table.of(
        pd.DataFrame(table),
        say(
            "The worst drought at any gauge of each region. As the worst of many gauges it is "
            "rarer than the record is long. Small figures are the 90% range. A * marks a drought "
            "that touches a gap or an end of the record."
        ),
        formats={say("Short, mm"): ",.0f", say("Magnitude"): ".1f"},
    )


def severity_table(curves: pd.DataFrame, period: float) -> Table:
    """The regions' severity-area curves at one return period."""
    curves = curves[(curves["return_period_years"] == period) & (curves["scope"] == "region")]
    table = curves.pivot(index="region", columns="area_share", values="severity")
    table = table.loc[curves["region"].unique(), [0.1, 0.3, 0.5, 0.7, 1.0]]
    return Table.of(
        table.rename(columns="{:.0%}".format).rename_axis(say("Region")).reset_index(),
        say(
            "The {years:g}-year mean magnitude over the worst-hit share of each region.",
            years=period,
        ),
    )


def error_table(errors: pd.DataFrame, period: float) -> Table:
    """The error of the levels between the gauges."""
    errors = errors[errors["return_period_years"] == period]
    shares = {
        say("Inverse distance"): errors["error_inverse_distance"],
        say("Regional value"): errors["error_regional_value"],
    }
    table = {say("Variable"): errors["variable"].map(say), **shares}
    return Table.of(
        pd.DataFrame(table | {say("Used"): errors["method"].map(say)}),
        say(
            "Root-mean-square error of the {years:g}-year level at a gauge that is left out. It "
            "comes on top of the gauges' own intervals. The method that is better over all "
            "periods is used.",
            years=period,
        ),
        formats=dict.fromkeys(shares, ".1%"),
    )


def middle_row(table: pd.DataFrame, column: str) -> pd.Series:
    """The row in the middle when sorted by `column`: a real gauge, where a median may be none."""
    return table.sort_values(column, kind="stable").iloc[(len(table) - 1) // 2]


def period_heading(years: float) -> str:
    """As in `50 years`."""
    return say("{number} years", number=f"{years:g}")


def named_gauge(results: Results, row: pd.Series) -> str:
    """For a sentence, the name of the gauge of `row`, with a remark if its record has a break."""
    gauge = results.gauges.loc[row["station_id"]]
    if not gauge["has_break"]:
        return str(gauge["name"])
    return say("{name} ({remark})", name=gauge["name"], remark=say(BREAK))


def zeros_remark(drought: pd.Series) -> str:
    """A sentence, if a row of `Results.with_suspect_zeros` has any."""
    if not drought["suspect_zeros"]:
        return ""
    return say("It includes months of no rain that may be missing readings.")


def gauge_names(results: Results, ids: pd.Series) -> pd.Series:
    """As in `Taipei (466920)`."""
    names = ids.map(results.gauges["name"]).astype("str")
    return ids.mask(names != ids, names + " (" + ids + ")")


def flagged(results: Results, droughts: pd.DataFrame, names: pd.Series | None = None) -> pd.Series:
    """The `names` of the droughts' gauges, by default `gauge_names`, with any doubt beneath."""
    ids = droughts["station_id"]
    names = gauge_names(results, ids) if names is None else names
    doubts = pd.DataFrame(
        {
            say("has a break"): ids.map(results.gauges["has_break"]).astype(bool),
            say("has suspect zeros"): results.with_suspect_zeros(droughts)["suspect_zeros"],
        }
    )
    remarks = [say(", ").join(doubts.columns[row]) for row in doubts.to_numpy()]
    return (names + "\n" + pd.Series(remarks, ids.index, dtype="str")).str.rstrip("\n")


def since_cells(now: pd.DataFrame) -> pd.Series:
    """The month in which each present drought began."""
    earlier = now["since"].map(lambda month: say("{month} or earlier", month=month))
    return now["since"].mask(now["after_gap"], earlier)


def rarity_cells(droughts: pd.DataFrame) -> pd.Series:
    """Each drought's return period, with its range beneath."""
    words = with_rarity(droughts)[["rarity", "rarity_range"]].astype("str")
    ends = words["rarity_range"].mask(droughts["return_period_years"] < 2, "")
    return (words["rarity"] + "\n" + ends).str.strip()


def _by_period(
    levels: pd.DataFrame, key: str, heading: str, column: str = "design"
) -> pd.DataFrame:
    cells = [
        None if pd.isna(level) else f"{level:.2f}\n{lower:.2f}–{upper:.2f}"
        for level, lower, upper in levels[[column, "lower", "upper"]].to_numpy()
    ]
    table = levels.assign(cell=cells).pivot(index=key, columns="return_period_years", values="cell")
    table = table.loc[levels[key].unique()].rename(columns=period_heading)
    return table.rename_axis(heading).reset_index()


def as_numbers(table: Table) -> Table:
    """Levels with their intervals are text, but line up as numbers."""
    return table.model_copy(update={"numeric": [False] + [True] * (len(table.header) - 1)})
