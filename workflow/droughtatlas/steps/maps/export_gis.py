"""Write the GeoPackage, and its layers as GeoJSON."""

from pathlib import Path

from droughtatlas.report.gis import gis_layers
from droughtatlas.steps.files.results import read_results


def run(
    *, synthetic: bool, package: Path, gauges: Path, regions: Path, grid: Path, **files: Path
) -> None:
    layers = gis_layers(read_results(synthetic, **files))
    for name, layer in layers.items():
        layer.to_file(package, layer=name, driver="GPKG", VERSION="1.3")
    for name, path in {"gauges": gauges, "regions": regions, "grid": grid}.items():
        layers[name].to_file(path, driver="GeoJSON", COORDINATE_PRECISION=6, SIGNIFICANT_FIGURES=10)
