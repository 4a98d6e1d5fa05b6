"""The tables of the rainfall section."""

import pandas as pd

from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.verdicts import HETEROGENEOUS, POSSIBLY_HETEROGENEOUS, Z_LIMIT
from droughtatlas.report.phrases import with_rarity
from droughtatlas.report.results import Results
from droughtatlas.report.section import Table, Tone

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
        caption += f" (the first {_MOST_ROWS} of {len(frame):,}; all are in tables/{file})"
    return Table.of(frame.head(_MOST_ROWS), caption, folded=True)


def level_table(results: Results, variable: str) -> Table:
    """The regions' design levels of one variable."""
    levels = results.return_levels[results.return_levels["variable"] == variable]
    caption = f"Design {variable} in {levels['unit'].iloc[0]}, with its 90% interval."
    folded = variable != "magnitude" and len(results.regions) > _MOST_REGIONS_SHOWN
    return as_numbers(Table.of(_by_period(levels, "region", "Region"), caption, folded=folded))


def estimate_table(results: Results) -> Table:
    """The regions' own estimates of all variables."""
    levels = results.return_levels
    levels = levels.assign(row=levels["variable"].str.capitalize() + ", region " + levels["region"])
    table = _by_period(levels.sort_values("variable", kind="stable"), "row", "", "estimate")
    caption = "The regional estimates, by the method of Hosking and Wallis"
    if len(results.regions) > 1:
        caption += ". The intervals rest on the neighbouring regions too, and may not hold them"
    return as_numbers(listing(table, caption, "return_levels.csv"))


def gauge_level_table(results: Results) -> Table:
    """Each gauge's design magnitudes."""
    levels = results.station_return_levels.query("variable == 'magnitude'")
    table = _by_period(levels, "station_id", "Gauge")
    table["Gauge"] = gauge_names(results, table["Gauge"])
    return as_numbers(listing(table, "Design magnitude at each gauge", "station_return_levels.csv"))


def point_level_table(results: Results) -> Table:
    """Each listed point's design magnitudes."""
    levels = results.point_return_levels.query("variable == 'magnitude'")
    table = levels.pivot(
        index=["point_id", "name", "distance_km"], columns="return_period_years", values="design"
    )
    table = table.rename(columns="{:g} years".format).reset_index().drop(columns="point_id")
    table = table.rename(columns={"name": "Point", "distance_km": "To a gauge (km)"})
    return Table.of(table.head(_MOST_ROWS), "Design magnitude at the listed points.")


def verdict_table(results: Results) -> Table:
    """The tests of each region and variable."""
    tests = results.region_tests
    columns = {"region": "Region", "variable": "Variable", "stations": "Gauges"}
    columns |= {"discordant": "High D"} | {f"z_{name}": f"Z {name.upper()}" for name in CANDIDATES}
    columns |= {"distribution": "Curve", "h1": "H1", "h2": "H2", "h3": "H3"}
    columns |= {"mean_correlation": "r", "p_correlated": "p", "verdict": "Verdict"}
    table = tests.assign(distribution=tests["distribution"].str.upper())[list(columns)]
    return Table.of(
        table.rename(columns=columns),
        f"A region is homogeneous with H1 under {POSSIBLY_HETEROGENEOUS:g}, and heterogeneous from "
        f"{HETEROGENEOUS:g}. A distribution passes with |Z| up to {Z_LIMIT}. High D counts the "
        "discordant gauges, whose D is above a limit of 1.33 to 3, by size. The mean correlation "
        "between gauges, r, makes H lenient; p allows for it, and fails a region up to 0.05.",
        formats={f"Z {name.upper()}": ".1f" for name in CANDIDATES},
        tones=[TONES.get(verdict) for verdict in tests["verdict"]],
    )


def now_table(results: Results) -> Table:
    """Each gauge's latest state."""
    now = results.now.sort_values(["stale", "return_period_years"], ascending=[True, False])
    state = now["in_drought"].map({True: "in drought", False: "no drought"}).fillna("unknown")
    table = pd.DataFrame(
        {
            "Gauge": flagged(results, now),
            "Month": now["month"],
            **{f"SPI-{scale}": now[f"spi_{scale}"] for scale in (1, 3, 6, 12)},
            "As of": now["as_of"],
            "State": state.mask(now["stale"], "stale: " + state),
            "Since": now["since"].mask(now["after_gap"], now["since"] + " or earlier"),
            "Return period so far": rarity_cells(now),
        }
    )
    if now["as_of"].equals(now["month"]):
        del table["As of"]
    return listing(table, "Each gauge in its latest month, the rarest drought first", "now.csv")


def record_table(results: Results) -> Table:
    """The worst drought of each region."""
    records = results.record_droughts.query("record_of == 'region'")
    records = records.set_index("region").loc[results.regions].reset_index()
    table = {
        "Region": records["region"],
        "At": flagged(results, records),
        "From": records["start"],
        "To": records["end"].mask(records["censored"], records["end"] + "*"),
        "Magnitude": records["magnitude"],
        "Short (mm)": records["deficit_mm"],
        "Return period there": rarity_cells(records),
    }
    return Table.of(
        pd.DataFrame(table),
        "The worst drought at any gauge of each region. As the worst of many gauges it is rarer "
        "than the record is long. Small figures are the 90% range. A * marks a drought that "
        "touches a gap or an end of the record.",
        formats={"Short (mm)": ",.0f", "Magnitude": ".1f"},
    )


def severity_table(curves: pd.DataFrame, period: float) -> Table:
    """The regions' severity-area curves at one return period."""
    curves = curves[(curves["return_period_years"] == period) & (curves["scope"] == "region")]
    table = curves.pivot(index="region", columns="area_share", values="severity")
    table = table.loc[curves["region"].unique(), [0.1, 0.3, 0.5, 0.7, 1.0]]
    return Table.of(
        table.rename(columns="{:.0%}".format).rename_axis("Region").reset_index(),
        f"The {period:g}-year mean magnitude over the worst-hit share of each region.",
    )


def error_table(errors: pd.DataFrame, period: float) -> Table:
    """The error of the levels between the gauges."""
    columns = {
        "variable": "Variable",
        "error_inverse_distance": "Inverse distance",
        "error_regional_value": "Regional value",
        "method": "Used",
    }
    return Table.of(
        errors.loc[errors["return_period_years"] == period, list(columns)].rename(columns=columns),
        f"Root-mean-square error of the {period:g}-year level at a gauge that is left out. It "
        "comes on top of the gauges' own intervals. The method that is better over all periods "
        "is used.",
        formats={"Inverse distance": ".1%", "Regional value": ".1%"},
    )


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
            "has a break": ids.map(results.gauges["has_break"]).astype(bool),
            "has suspect zeros": results.with_suspect_zeros(droughts)["suspect_zeros"],
        }
    )
    remarks = [", ".join(doubts.columns[row]) for row in doubts.to_numpy()]
    return (names + "\n" + pd.Series(remarks, ids.index, dtype="str")).str.rstrip("\n")


def rarity_cells(droughts: pd.DataFrame) -> pd.Series:
    """Each drought's return period, with its range beneath."""
    words = with_rarity(droughts)[["rarity", "rarity_range"]].astype("str")
    return (words["rarity"] + "\n" + words["rarity_range"]).str.strip()


def _by_period(
    levels: pd.DataFrame, key: str, heading: str, column: str = "design"
) -> pd.DataFrame:
    cells = [
        None if pd.isna(level) else f"{level:.2f}\n{lower:.2f}–{upper:.2f}"
        for level, lower, upper in levels[[column, "lower", "upper"]].to_numpy()
    ]
    table = levels.assign(cell=cells).pivot(index=key, columns="return_period_years", values="cell")
    table = table.loc[levels[key].unique()].rename(columns="{:g} years".format)
    return table.rename_axis(heading).reset_index()


def as_numbers(table: Table) -> Table:
    """Levels with their intervals are text, but line up as numbers."""
    return table.model_copy(update={"numeric": [False] + [True] * (len(table.header) - 1)})
