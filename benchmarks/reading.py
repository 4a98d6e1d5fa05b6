"""The same daily rain as one file, as many small files and as a workbook.

Run it with ``python -m benchmarks.reading``. The data are synthetic.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from droughtatlas.config.rainfall import Rainfall
from droughtatlas.intake.network import read_network

GAUGES, YEARS, RUNS = 100, 34, 3


def write_forms(folder: Path) -> None:
    """A station table, and the rain in each of the forms that `compare` reads."""
    rng = np.random.default_rng(1)
    days = pd.date_range("1990-01-01", f"{1989 + YEARS}-12-31", name="date")
    ids = pd.Index([f"G{number:03}" for number in range(GAUGES)], name="station_id")
    shape = len(days), GAUGES
    depths = np.where(rng.random(shape) < 0.35, rng.gamma(0.7, 20, shape), 0).round(1)
    rain = pd.DataFrame(depths, days, ids)
    places = rng.uniform((120, 22), (122, 25), (GAUGES, 2))
    pd.DataFrame(places, ids, ["lon", "lat"]).to_csv(folder / "stations.csv")
    rain.to_csv(folder / "wide.csv")
    rain.unstack().rename("precip_mm").to_csv(folder / "long.csv")
    (folder / "small").mkdir()
    for year, of_year in rain.groupby(days.year):
        dates = of_year.index.strftime("%Y-%m-%d").tolist()
        for gauge in ids:
            rows = "".join(map("{},{}\n".format, dates, of_year[gauge].tolist()))
            (folder / f"small/{gauge}_{year}.csv").write_text(f"date,precip_mm\n{rows}")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["date", *ids])
    for day, values in zip(days, depths.tolist(), strict=True):
        sheet.append([day.date(), *values])
    book.save(folder / "wide.xlsx")


def least_times(folder: Path, *forms: str) -> list[float]:
    """The least processor time, in seconds, that it takes to read and screen each form.

    The forms take turns, so that a busy minute of the machine cannot favour one.
    """
    times: dict[str, list[float]] = {form: [] for form in forms}
    for _ in range(RUNS):
        for form in forms:
            start = time.process_time()
            read_network(Rainfall(stations=folder / "stations.csv", records=[folder / form]))
            times[form].append(time.process_time() - start)
    return [min(times[form]) for form in forms]


def compare() -> None:
    """Print the processor time of each form."""
    with tempfile.TemporaryDirectory() as name:
        write_forms(folder := Path(name))
        long, small, wide, book = least_times(folder, "long.csv", "small", "wide.csv", "wide.xlsx")
    print(f"Reading {YEARS} years of daily rain at {GAUGES} gauges")
    for form, seconds in {
        "one CSV with a row per gauge and day": long,
        f"{GAUGES * YEARS:,} CSV files, one per gauge and year": small,
        "one CSV with a column per gauge": wide,
        "a workbook with a column per gauge": book,
    }.items():
        print(f"  {form}: {seconds:.2f} s, {seconds / long:.1f} times the first")


if __name__ == "__main__":
    compare()
