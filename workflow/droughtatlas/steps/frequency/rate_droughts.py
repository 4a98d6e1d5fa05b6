"""Say where each gauge stands now, and how rare its present and its worst droughts are."""

from pathlib import Path

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.status import current_status, rated_events, record_droughts
from droughtatlas.steps.files.network import read_rain, read_record, read_used_gauges
from droughtatlas.tables import read_table, write_table


def run(
    *,
    network: Path,
    stations: Path,
    events: Path,
    sites: Path,
    curves: Path,
    drought: Drought,
    stale_after_months: int,
    rated: Path,
    now: Path,
    records: Path,
) -> None:
    ids = read_used_gauges(stations).index
    record = read_record(network, ids)
    table = rated_events(*map(read_table, (events, sites, curves)), paper=record.paper)
    table.to_parquet(rated)
    status = current_status(read_rain(network, ids), record, table, drought, stale_after_months)
    write_table(status, now, digits=8)
    write_table(record_droughts(table), records, digits=8)
