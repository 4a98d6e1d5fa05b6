"""Form the regions again from other seeds."""

from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Regions
from droughtatlas.progress import progress
from droughtatlas.regions.formation import split_network
from droughtatlas.spatial.plane import Plane


def run(*, gauges: Path, settings: Regions, seed: int, trials: Path) -> None:
    used = pd.read_parquet(gauges).query("reason == ''")
    xy = Plane.around(used).of(used)
    labels = [
        split_network(used, xy, settings, seed, trial).labels
        for trial in progress(range(1, settings.stability_seeds + 1), "Maps from other seeds")
    ]
    np.save(trials, np.reshape(labels, (-1, len(used))))
