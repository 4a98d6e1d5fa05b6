"""The steps of docs/monthly-update.md: run, freeze, add a month and a gauge, and run again."""

import gauges
import pytest
import yaml
from project import run

from droughtatlas.errors import InputError
from droughtatlas.launcher.freeze import freeze
from droughtatlas.tables import read_table


def test_a_frozen_study_takes_a_new_year_and_a_new_gauge(tmp_path):
    stations, rainfall = gauges.network(16, years=34, groups=3)
    month = rainfall["year"] * 100 + rainfall["month"]
    earlier = rainfall[(month <= 200303) & (rainfall["station_id"] != "015")]
    config = gauges.write_network(tmp_path, stations, earlier)
    tables = run(tmp_path, config, "tables").results / "tables"
    before = {name: read_table(tables / f"{name}.csv") for name in ("regions", "growth_curves")}
    assert read_table(tables / "changes.csv").empty

    said = "\n".join(freeze(tmp_path / "config.yaml"))
    keys = yaml.safe_load(said[said.index("drought:") : said.index("Regions, distributions")])
    assert keys["drought"] == {"calibration": [1971, 2002]}
    frozen = config | {name: config.get(name, {}) | section for name, section in keys.items()}
    gauges.write_network(tmp_path, stations, rainfall)
    done = run(tmp_path, frozen, "tables")

    regions = read_table(tables / "regions.csv")
    assert regions[:15].equals(before["regions"]) and regions["region"][15] == regions["region"][0]
    curves = read_table(tables / "growth_curves.csv")
    assert curves["distribution"].equals(before["growth_curves"]["distribution"])
    assert "015 joins region 1" in done.words and "315 new (2003-04 to 2004-12)" in done.words
    changes = read_table(tables / "changes.csv")
    assert not {"region changed", "drought began", "drought ended"} & set(changes["change"])
    assert "dry total moved" in set(changes["change"])
    assert "drought.calibration (from not set to [1971, 2002])" in done.words
    assert set(read_table(tables / "news.csv")["month"]) == {"2004-12"}
    with pytest.raises(InputError, match="exists already"):
        list(freeze(tmp_path / "config.yaml"))
    with (tables / "regions.csv").open("a") as file:
        file.write("x,1\n")
    with pytest.raises(InputError, match="edited"):
        list(freeze(tmp_path / "config.yaml"))


def test_there_is_nothing_to_freeze_before_a_run(tmp_path):
    (tmp_path / "config.yaml").write_text("rainfall: {stations: s.csv, records: r.csv}")
    with pytest.raises(InputError, match="Run the workflow first"):
        list(freeze(tmp_path / "config.yaml"))


def test_a_lone_gauge_with_a_rainless_season_gets_spi_and_dry_totals(shared, tmp_path):
    case = shared / "cases/dry_season_gauge_dropped"
    files = {"stations": str(case / "stations.csv"), "records": str(case / "rain.csv")}
    done = run(tmp_path, {"rainfall": files}, "tables")
    assert "Try a longer drought.scale" in done.record["warnings"][0]
    spi = read_table(done.results / "tables/spi.csv").dropna(subset="spi")
    assert set(spi["month"]) == set(range(1, 13)) - {8}
    assert read_table(done.results / "tables/now.csv")["in_drought"].notna().tolist() == [True]
    assert len(read_table(done.results / "tables/low_rainfall.csv")) == 60 * 5
