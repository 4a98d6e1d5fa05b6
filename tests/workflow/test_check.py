"""`check` refuses what a run of the rainfall study would refuse, and nothing else."""

import gauges
import numpy as np
import pytest
import shapely
from project import write_config

import droughtatlas as da
from droughtatlas.config.load import load_config
from droughtatlas.launcher.check import check_inputs

FILES = {
    "lines.geojson": shapely.to_geojson(shapely.LineString([(120, 24), (121, 25)])),
    "far.geojson": shapely.to_geojson(shapely.box(110, 10, 111, 11)),
    "regions.csv": "station_id,region\n" + "".join(f"00{n},north\n" for n in range(5)),
    "strangers.csv": "station_id,region\nx,north\n",
    "points.csv": "id,lon,lat\na,120.5,24.5\nb,,\n",
}


@pytest.fixture
def both(tmp_path, monkeypatch):
    """Check, and run the study, with further sections."""
    monkeypatch.chdir(tmp_path)
    config = gauges.write_network(tmp_path, *gauges.network(6))
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def check(sections):
        return "\n".join(check_inputs(load_config(write_config(tmp_path, config | sections))))

    def analyse(sections):
        frames = da.read_stations("stations.csv"), da.read_rainfall("rainfall.csv")
        return da.analyse(*frames, **gauges.QUICK | sections)

    return check, analyse


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"spatial": {"boundary": "lines.geojson"}}, "holds no polygon"),
        ({"spatial": {"boundary": "far.geojson"}}, "No gauge is inside"),
        ({"spatial": {"cell_km": 0.001}}, "over 200,000 cells"),
        ({"spatial": {"points": "points.csv"}}, "Without coordinates"),
        ({"regions": {"count": 3}}, "cannot fill 3 regions"),
        ({"regions": {"table": "strangers.csv"}}, "no usable gauge a region"),
        ({"drought": {"calibration": [1901, 1930]}}, "no year in"),
    ],
)
def test_what_a_run_refuses_check_refuses(both, sections, message):
    for way in both:
        with pytest.raises(da.InputError, match=message):
            way(sections)


def test_check_reads_a_table_of_regions(both):
    said = both[0]({"regions": {"table": "regions.csv"}})
    assert "gives them no region: 1 gauge (005)" in said and said.endswith("ready to run.")


def test_a_reach_around_the_globe_still_gives_a_map(both):
    check, analyse = both
    sections = {"spatial": {"max_distance_km": 50_000}}
    assert "Give spatial.boundary for a wider one" in " ".join(check(sections).split())
    study = analyse(sections)
    assert study.shapes.area.is_valid
    assert np.isfinite(study.tables["grid_return_levels"][["lon", "lat", "estimate"]]).all(
        axis=None
    )
