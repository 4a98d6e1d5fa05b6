"""How much the 50-year magnitude differs between the gauges of each network."""

from concurrent.futures import Executor
from pathlib import Path

import droughtatlas as da
from validation import markdown, records


def spans(folder: Path) -> list[str]:
    tables = da.analyse(
        *records.frames(folder), low_rainfall={"months": 12, "end_months": 12}
    ).tables
    levels = tables["station_return_levels"].query(
        "variable == 'magnitude' and return_period_years == 50"
    )
    test = tables["region_differences"].iloc[0]
    return [
        str(len(levels)),
        str(test["regions"]),
        *(
            f"{levels[name].min():.1f} to {levels[name].max():.1f}"
            for name in ("estimate", "design")
        ),
        f"{test['p_value']:.3f}",
    ]


def report(data: Path, pool: Executor) -> str:
    folders = records.folders(data)
    return markdown.table(
        ["Network", "Gauges", "Regions", "`estimate`", "`design`", "p"],
        (
            [name, *row]
            for name, row in zip(folders, pool.map(spans, folders.values()), strict=True)
        ),
    )
