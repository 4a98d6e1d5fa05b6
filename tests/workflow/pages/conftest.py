"""One run of an awkward network, for all tests of its pages and exports."""

import browser
import gauges
import geopandas as gpd
import pytest
import shapely
from filelock import FileLock
from pages import BOUNDARY, DRY, NAMES, SEASONAL, SHORT
from project import run


@pytest.fixture(scope="session")
def results(tmp_path_factory, worker_id):
    """The first worker that needs the run makes it, in the folder that all workers share."""
    own = tmp_path_factory.getbasetemp()
    folder = (own if worker_id == "master" else own.parent) / "pages"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "results/run.json").exists():
            folder.mkdir(exist_ok=True)
            run_the_network(folder)
    return folder / "results"


def run_the_network(folder):
    stations, rainfall = gauges.network(17, groups=2)
    stations.loc[: len(NAMES) - 1, "name"] = NAMES
    rainfall = rainfall[(rainfall["station_id"] != "014") | (rainfall["year"] < 1980)]
    rainfall = rainfall[(rainfall["station_id"] != "013") | (rainfall["year"] < 2008)]
    rainfall = rainfall[(rainfall["station_id"] != SHORT) | (rainfall["year"] > 1990)]
    rainless = (rainfall["station_id"] == SEASONAL) & (rainfall["month"] <= 3)
    drought = (rainfall["station_id"] == DRY) & rainfall.eval("year == 2010 and month > 3")
    rain = rainfall["precip_mm"].mask(rainless, 0)
    rain = rain.mask(drought, rain / 5)
    rainfall = rainfall.assign(precip_mm=rain)
    config = gauges.write_network(folder, stations, rainfall)
    gpd.GeoSeries([BOUNDARY.segmentize(0.01)], crs=4326).to_crs(3826).to_file(folder / "area.shp")
    (folder / "points.csv").write_text("id,name,lon,lat\np1,Dam,120.52,24.5\np2,Far,123,22\n")
    config["rainfall"]["synthetic"] = True
    config["spatial"] = {"boundary": "area.shp", "points": "points.csv", "max_distance_km": 30}
    boxes = {
        "North": shapely.box(120.4, 24.3, 120.8, 24.7),
        "<b>South</b>": shapely.box(120.8, 23.7, 121.2, 24.1),
        "At sea": shapely.box(123, 22, 123.2, 22.2),
    }
    districts = gpd.GeoDataFrame({"name": list(boxes)}, geometry=list(boxes.values()), crs=4326)
    districts.to_file(folder / "districts.geojson")
    config["areas"] = {"districts": {"file": "districts.geojson", "name": "name"}}
    config["low_rainfall"] = {"months": [3, 12]}
    config["report"] = {"title": "A <b>title</b>", "figure_formats": ["svg", "pdf", "png"]}
    run(folder, config)


@pytest.fixture(scope="module")
def opened():
    with browser.chromium():
        yield browser.opened
