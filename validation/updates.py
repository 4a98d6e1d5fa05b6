"""Add one month after another to the Taiwan grid, and see what moves."""

import tempfile
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import pandas as pd

import droughtatlas as da
from droughtatlas.tables import write_table
from validation import markdown, records

MONTHS = 24
_KEPT = ("regions", "growth_curves", "station_return_levels", "low_rainfall")
_QUICK: dict[str, Any] = {
    "spatial": {"cell_km": 20},
    "low_rainfall": {"months": 12, "end_months": 12},
}


def tables_until(
    folder: Path, months_left_out: int, sections: dict[str, Any]
) -> dict[str, pd.DataFrame]:
    stations, rain = records.frames(folder)
    study = da.analyse(stations, rain.iloc[: len(rain) - months_left_out], **_QUICK | sections)
    return {name: study.tables[name] for name in _KEPT}


def moves(before: dict[str, pd.DataFrame], after: dict[str, pd.DataFrame]) -> dict[str, float]:
    """What one update changed. Levels are the gauges' 100-year ones, of any variable."""

    def largest(table: str, column: str) -> float:
        old, new = (t[table].query("return_period_years == 100")[column] for t in (before, after))
        return float((new / old - 1).abs().max())

    old, new = before["regions"]["region"], after["regions"]["region"]
    names = [
        tables["growth_curves"].set_index(["region", "variable"])["distribution"]
        for tables in (before, after)
    ]
    return {
        "renumbered": (old != new).sum(),
        "moved": len(old) - pd.crosstab(old, new).max(axis=1).sum(),
        "distributions": names[0].ne(names[1]).sum(),
        "design": largest("station_return_levels", "design"),
        "estimate": largest("station_return_levels", "estimate"),
        "dry": largest("low_rainfall", "estimate_mm"),
    }


def report(data: Path, pool: Executor) -> str:
    folder = data / "taiwan_grid68"
    months = records.frames(folder)[1].index[-MONTHS:]

    def updates(sections: dict[str, Any]) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
        left_out = range(MONTHS, -1, -1)
        runs = list(
            pool.map(tables_until, [folder] * len(left_out), left_out, [sections] * len(left_out))
        )
        return runs[0], pd.DataFrame(map(moves, runs, runs[1:]), months)

    first, free = updates({})
    with tempfile.TemporaryDirectory() as scratch:
        regions, curves = Path(scratch, "regions.csv"), Path(scratch, "distributions.csv")
        write_table(first["regions"], regions)
        write_table(first["growth_curves"][["region", "variable", "distribution"]], curves)
        calibration = (1, months[0].year - 1)
        frozen = updates(
            {
                "drought": {"calibration": calibration},
                "regions": {"table": regions, "unlisted": "join"},
                "frequency": {"distribution_table": curves},
            }
        )[1]
    december = months.month == 12
    groups = {"January to November": free[~december]}
    groups |= {f"December {month.year}": free.loc[[month]] for month in months[december]}
    groups["Frozen, all months"] = frozen
    header = ["Update", "Gauges that move", "Gauges with another number", "Distributions changed"]
    return markdown.table(
        [*header, "`design`", "`estimate`", "Dry total"],
        (
            [name]
            + [f"{rows[column].max():.0f}" for column in ("moved", "renumbered", "distributions")]
            + [f"{rows[column].max():.1%}" for column in ("design", "estimate", "dry")]
            for name, rows in groups.items()
        ),
    )
