"""The tables of the rainfall section."""

import pandas as pd

from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.verdicts import HETEROGENEOUS, POSSIBLY_HETEROGENEOUS, Z_LIMIT
from droughtatlas.report.findings import rarity
from droughtatlas.report.results import Results
from droughtatlas.report.section import Table, Tone

_TONES: dict[str, Tone] = {
    "homogeneous": "good",
    "possibly heterogeneous": "caution",
    "heterogeneous": "bad",
}
_MOST_ROWS = 600


def listing(frame: pd.DataFrame, caption: str, file: str) -> Table:
    """A long table, folded away, and cut short where only the file can hold it."""
    if len(frame) > _MOST_ROWS:
        caption += f" (the first {_MOST_ROWS} of {len(frame):,}; all are in tables/{file})"
    return Table.of(frame.head(_MOST_ROWS), caption, folded=True)


def level_table(results: Results, variable: str) -> Table:
    levels = results.return_levels[results.return_levels["variable"] == variable]
    caption = f"{variable.capitalize()} in {levels['unit'].iloc[0]}, with its 90% interval."
    return _as_numbers(Table.of(_by_period(levels, "region", "Region"), caption))


def gauge_level_table(results: Results) -> Table:
    levels = results.station_return_levels.query("variable == 'magnitude'")
    table = _by_period(levels, "station_id", "Gauge")
    table["Gauge"] = gauge_names(results, table["Gauge"])
    return _as_numbers(listing(table, "Magnitude at each gauge", "station_return_levels.csv"))


def point_level_table(results: Results) -> Table:
    levels = results.point_return_levels.query("variable == 'magnitude'")
    table = levels.pivot(
        index=["point_id", "name", "distance_km"], columns="return_period_years", values="estimate"
    )
    table = table.rename(columns="{:g} years".format).reset_index().drop(columns="point_id")
    table = table.rename(columns={"name": "Point", "distance_km": "To a gauge (km)"})
    return Table.of(table.head(_MOST_ROWS), "Magnitude at the listed points.")


def verdict_table(results: Results) -> Table:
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
        tones=[_TONES.get(verdict) for verdict in tests["verdict"]],
    )


def now_table(results: Results) -> Table:
    now = results.now.sort_values(["stale", "return_period_years"], ascending=[True, False])
    state = now["in_drought"].map({True: "in drought", False: "no drought"}).fillna("unknown")
    table = pd.DataFrame(
        {
            "Gauge": gauge_names(results, now["station_id"]),
            "Month": now["month"],
            **{f"SPI-{scale}": now[f"spi_{scale}"] for scale in (1, 3, 6, 12)},
            "As of": now["as_of"],
            "State": state.mask(now["stale"], "stale: " + state),
            "Since": now["since"],
            "Return period so far": now["return_period_years"].map(rarity, na_action="ignore"),
        }
    )
    if now["as_of"].equals(now["month"]):
        del table["As of"]
    return listing(table, "Each gauge in its latest month, the rarest drought first", "now.csv")


def record_table(results: Results) -> Table:
    records = results.record_droughts.query("record_of == 'region'")
    records = records.set_index("region").loc[results.regions].reset_index()
    table = {
        "Region": records["region"],
        "At": gauge_names(results, records["station_id"]),
        "From": records["start"],
        "To": records["end"].mask(records["censored"], records["end"] + "*"),
        "Magnitude": records["magnitude"],
        "Short (mm)": records["deficit_mm"],
        "Return period there": records["return_period_years"].map(rarity),
    }
    return Table.of(
        pd.DataFrame(table),
        "The worst drought at any gauge of each region. As the worst of many gauges it is rarer "
        "than the record is long. A * marks one that touches a gap or an end of the record.",
        formats={"Short (mm)": ",.0f", "Magnitude": ".1f"},
    )


def severity_table(curves: pd.DataFrame, period: float) -> Table:
    curves = curves[(curves["return_period_years"] == period) & (curves["scope"] == "region")]
    table = curves.pivot(index="region", columns="area_share", values="severity")
    table = table.loc[curves["region"].unique(), [0.1, 0.3, 0.5, 0.7, 1.0]]
    return Table.of(
        table.rename(columns="{:.0%}".format).rename_axis("Region").reset_index(),
        f"The {period:g}-year mean magnitude over the worst-hit share of each region.",
    )


def error_table(errors: pd.DataFrame, period: float) -> Table:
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
    names = ids.map(results.gauges["name"]).astype("str")
    return ids.mask(names != ids, names + " (" + ids + ")")


def _by_period(levels: pd.DataFrame, key: str, heading: str) -> pd.DataFrame:
    cells = [
        None if pd.isna(level) else f"{level:.2f}\n{lower:.2f}–{upper:.2f}"
        for level, lower, upper in levels[["estimate", "lower", "upper"]].to_numpy()
    ]
    table = levels.assign(cell=cells).pivot(index=key, columns="return_period_years", values="cell")
    table = table.loc[levels[key].unique()].rename(columns="{:g} years".format)
    return table.rename_axis(heading).reset_index()


def _as_numbers(table: Table) -> Table:
    """Levels with their intervals are text, but line up as numbers."""
    return table.model_copy(update={"numeric": [False] + [True] * (len(table.header) - 1)})
