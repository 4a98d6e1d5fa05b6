"""The file in which the study area's geometry is handed on."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from droughtatlas.spatial.shapes import Shapes


def write_shapes(shapes: Shapes, path: Path) -> None:
    stored = vars(shapes) | {
        "area": shapes.area.wkb_hex,
        "regions": {name: polygon.wkb_hex for name, polygon in shapes.regions.items()},
        "cells": shapes.cells.to_dict("list"),
        "squares": shapely.to_wkb(shapes.squares, hex=True).tolist(),
        "gauge_km2": shapes.gauge_km2.tolist(),
    }
    path.write_text(json.dumps(stored), encoding="utf-8")


def read_shapes(path: Path) -> Shapes:
    stored = json.loads(path.read_bytes())
    stored |= {
        "area": shapely.from_wkb(stored["area"]),
        "regions": {name: shapely.from_wkb(wkb) for name, wkb in stored["regions"].items()},
        "cells": pd.DataFrame(stored["cells"]),
        "squares": shapely.from_wkb(stored["squares"]),
        "gauge_km2": np.array(stored["gauge_km2"]),
    }
    return Shapes(**stored)
