"""Take the regions from the user's own table."""

from pathlib import Path

import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.intake.ids import match_ids
from droughtatlas.intake.table import read_columns
from droughtatlas.steps.files.network import write_regions
from droughtatlas.wording import counted, listed

_COLUMNS = ["station_id", "region"]


def run(
    *, gauges: Path, table: Path, encoding: str | None, stations: Path, regions: Path
) -> list[str]:
    screened = pd.read_parquet(gauges)
    given = (
        read_columns(table, _COLUMNS, text=_COLUMNS, encoding=encoding).replace("", None).dropna()
    )
    matched = given["station_id"].map(match_ids(given["station_id"], screened.index))
    strangers = given.loc[matched.isna(), "station_id"]
    given = given.assign(station_id=matched).dropna().drop_duplicates()
    if (twice := given["station_id"].duplicated()).any():
        raise InputError(
            f"Gauge {given['station_id'][twice].iloc[0]} is in two regions.",
            "Keep one of its rows.",
            file=table,
            place=f"row {twice.idxmax()}",
        )
    usable = screened.index[screened["reason"] == ""]
    region = given.set_index("station_id")["region"].reindex(usable).dropna()
    if region.empty:
        remedy = f"Use the ids of the station table, such as {usable[0]}."
        raise InputError("It gives no usable gauge a region.", remedy, file=table)
    unlisted = usable.difference(region.index)
    screened.loc[unlisted, "reason"] = f"It has no region in {table.name}."
    write_regions(screened, region, stations, regions)
    cases = {"Left out for want of a region in": unlisted, "Unknown, yet listed in": strangers}
    return [
        f"{text} {table.name}: {counted(len(ids), 'gauge')} ({listed(ids)})."
        for text, ids in cases.items()
        if len(ids)
    ]
