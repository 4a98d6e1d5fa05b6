import pandas as pd
import project

import droughtatlas as da
from droughtatlas.tables import read_table, write_table

PAPERS = project.ROOT / "resources/papers"
EXISTING = {
    "capacity": 240,
    "rule_curves": str(project.ROOT / "resources/example/rule_curves.csv"),
    "demands": [{"name": "public", "volume": 800, "supply": [1, 0.9, 0.8]}],
    "storage_now": {"date": "2026-01-01", "storage": 120, "recent_inflow": 40},
}


def test_a_record_and_a_sharded_ensemble(tmp_path):
    river = {"sites": "Tamsui at Shihmen", "years": 20, "realizations": 10}
    config = {
        "streamflow": {
            "wang": {"statistics": str(PAPERS / "wang_monthly_statistics.csv"), **river}
        },
        "reservoirs": {
            "pai shou": {"inflow": str(PAPERS / "shih_annual_inflow.csv"), "yields": [300, 900]},
            "shihmen": {"inflow": {"streamflow": "wang"}, "existing": EXISTING},
        },
    }
    first = project.run(tmp_path, config, "reservoirs")
    storage = read_table(first.results / "reservoirs/pai shou/storage_yield.csv")
    assert list(storage)[:5] == ["yield", "over_year", "within_year", "total", "sequent_peak"]
    assert storage.over_year[0] == 90.01
    assert "the river brings 833.76 cms-day" in storage.note[1]
    tables = {file: file.read_bytes() for file in first.results.glob("reservoirs/*/*.csv")}

    flows = pd.read_parquet(first.results / "streamflow/wang/flows.parquet")
    calls = {
        "pai shou": da.size_reservoir(da.read_flow(PAPERS / "shih_annual_inflow.csv"), [300, 900]),
        "shihmen": da.size_reservoir(flows, units="m3/s", existing=EXISTING),
    }
    for file, written in tables.items():
        write_table(calls[file.parent.name].tables[file.stem], tmp_path / "call.csv")
        assert (tmp_path / "call.csv").read_bytes() == written, file

    sharded = project.run(tmp_path, config | {"shards": 2}, "reservoirs")
    assert "size_futures" in sharded.rules
    assert "size_reservoir" not in sharded.rules
    assert {file: file.read_bytes() for file in tables} == tables

    config["reservoirs"]["pai shou"]["site"] = "Shihmen"
    faulty = project.run(tmp_path, config | {"shards": 2}, "reservoirs", check=False)
    assert "has no site 'Shihmen'" in faulty.output
    assert {file: file.read_bytes() for file in tables} == tables
