"""Read the rainfall results for the steps that draw them."""

from pathlib import Path

from droughtatlas.report.results import Results
from droughtatlas.steps.files.network import read_record, read_used_gauges
from droughtatlas.steps.files.shapes import read_shapes
from droughtatlas.tables import read_table


def read_results(synthetic: bool, *, network: Path, shapes: Path, **tables: Path) -> Results:
    record = read_record(network, read_used_gauges(tables["stations"]).index)
    frames = {name: read_table(path) for name, path in tables.items()}
    return Results(record, read_shapes(shapes), synthetic, **frames)
