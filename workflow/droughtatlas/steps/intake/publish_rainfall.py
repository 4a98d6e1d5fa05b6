"""Write the monthly rainfall and the findings on its quality as result tables."""

from pathlib import Path

import pandas as pd

from droughtatlas.tables import write_table


def run(*, rainfall: Path, quality: Path, rainfall_table: Path, quality_table: Path) -> None:
    write_table(pd.read_parquet(rainfall), rainfall_table)
    write_table(pd.read_parquet(quality), quality_table)
