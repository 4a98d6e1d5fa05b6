"""Storm records."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.sources import expand


def read_storm(sources: Sequence[Path], layout: FileFormat) -> pd.DataFrame:
    t = pd.concat(pd.read_csv(f, index_col=0, parse_dates=True) for f in expand(sources))
    return t.sort_index().asfreq(t.index.sort_values().diff().min()).astype(float)
