"""Write the GeoPackage, and its layers as GeoJSON."""

from pathlib import Path

from droughtatlas.report.gis import gis_layers, with_one_window
from droughtatlas.steps.files.results import read_results


def run(
    *, synthetic: bool, package: Path, gauges: Path, regions: Path, grid: Path, **files: Path
) -> None:
    results = read_results(synthetic, **files)
    layers = gis_layers(results)
    for name, layer in layers.items():
        layer.to_file(package, layer=name, driver="GPKG", VERSION="1.3")
    for name, path in {"gauges": gauges, "regions": regions, "grid": grid}.items():
        layer = with_one_window(layers[name], results.headline)
        layer.to_file(path, driver="GeoJSON", COORDINATE_PRECISION=6, SIGNIFICANT_FIGURES=10)
