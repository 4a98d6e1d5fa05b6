"""Write the GeoPackage, its main layers as GeoJSON, and the grid as GeoTIFFs."""

from pathlib import Path

import pyogrio

from droughtatlas.report.gis.layers import gis_layers, with_one_window
from droughtatlas.report.gis.rasters import bands_of, write_raster
from droughtatlas.steps.files.results import read_results


def run(
    *, synthetic: bool, package: Path, gauges: Path, regions: Path, grid: Path, **files: Path
) -> None:
    rasters = {name: files.pop(name) for name in list(files) if files[name].suffix == ".tif"}
    results = read_results(synthetic, **files)
    layers = gis_layers(results)
    for name, layer in layers.items():
        pyogrio.write_dataframe(layer, package, layer=name, driver="GPKG", VERSION="1.3")
    for name, path in {"gauges": gauges, "regions": regions, "grid": grid}.items():
        layer = with_one_window(layers[name], results.headline)
        layer.to_file(path, driver="GeoJSON", COORDINATE_PRECISION=6, SIGNIFICANT_FIGURES=10)
    for quantity, path in rasters.items():
        write_raster(path, list(bands_of(results, quantity)), results.shapes, synthetic)
