"""``droughtatlas freeze``: pin the last run's regions, distributions and calibration."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from droughtatlas.config.load import load_config
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.errors import InputError
from droughtatlas.steps.files.folder import read_record
from droughtatlas.steps.files.ledger import Ledger
from droughtatlas.tables import read_table, write_table

_PINNED = {
    "regions": ("tables/regions.csv", ["station_id", "region"]),
    "distributions": ("tables/growth_curves.csv", ["region", "variable", "distribution"]),
}
_RAINFALL = "tables/rainfall.csv"


def freeze(config_file: Path) -> Iterator[str]:
    """Write the two tables beside the config, and give the lines that tell which keys to add."""
    results = load_config(config_file).results
    run = _last_run(results)
    files = {
        kind: config_file.with_name(f"{config_file.stem}-frozen-{kind}.csv") for kind in _PINNED
    }
    contents = {kind: _columns(results / table, names) for kind, (table, names) in _PINNED.items()}
    for kind, file in files.items():
        if file.exists() and file.read_bytes() != contents[kind]:
            raise InputError(
                "It exists already, and holds other choices than the last run's.",
                "Move it away to freeze the study anew.",
                file=file,
            )
    first, last = run["config"]["drought"].get("calibration") or _whole_years(results, run)
    for kind, file in files.items():
        file.write_bytes(contents[kind])
        yield f"Wrote {file}"
    yield f"""
Add these keys to {config_file.name}. If it has one of the sections already, put the keys there.
Remove 'regions.count', if it is set.

drought:
  calibration: [{first}, {last}]
regions:
  table: {json.dumps(files["regions"].name, ensure_ascii=False)}
  unlisted: join
frequency:
  distribution_table: {json.dumps(files["distributions"].name, ensure_ascii=False)}

Regions, distributions and past SPI then stay as they are. The levels still follow new readings."""


def _last_run(results: Path) -> dict[str, Any]:
    run = read_record(results)
    needed = {_RAINFALL, *(table for table, _ in _PINNED.values())}
    if not run.get("current") or not needed <= set(run["files"]):
        raise InputError(
            "There is no finished rainfall study to freeze.",
            "Run the workflow first.",
            file=results,
        )
    Ledger.read(results).check_untouched(sorted(needed))
    if read_table(results / _PINNED["regions"][0]).empty:
        raise InputError(
            "The last run has no SPI return levels, and so no regions or distributions to freeze.",
            "Its dry totals need no freezing. Its first warning says how to get levels.",
            file=results,
        )
    return run


def _columns(table: Path, names: list[str]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, table.name)
        write_table(read_table(table)[names], copy)
        return copy.read_bytes()


def _whole_years(results: Path, run: dict[str, Any]) -> tuple[int, int]:
    """A year under way would go on changing the calibration, and so is left out."""
    rainfall = read_table(results / _RAINFALL).dropna(subset="precip_mm")
    rainfall = rainfall[
        rainfall["station_id"].isin(read_table(results / _PINNED["regions"][0])["station_id"])
    ]
    if period := run["config"]["rainfall"].get("period"):
        rainfall = rainfall[rainfall["year"].between(*period)]
    rain = MonthlyRain.from_table(rainfall).whole_years()
    return rain.first_year, rain.first_year + rain.mm.shape[1] // 12 - 1
