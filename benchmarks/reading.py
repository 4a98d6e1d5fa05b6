"""The same daily rain as one file, as many small files and as a workbook.

Run it with ``python -m benchmarks.reading``. The data are synthetic.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from droughtatlas.config.rainfall import Rainfall
from droughtatlas.intake.rain.network import read_network

GAUGES, YEARS, RUNS = 100, 34, 3
FORMS = {
    "long.csv": "one CSV with a row per gauge and day",
    "small": f"{GAUGES * YEARS:,} CSV files, one per gauge and year",
    "wide.csv": "one CSV with a column per gauge",
    "wide.xlsx": "a workbook with a column per gauge",
}


def write_forms(folder: Path) -> None:
    """A station table, and the rain in each of the `FORMS`."""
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


def read(folder: Path, form: str) -> None:
    """Read and screen one form in this process."""
    read_network(Rainfall(stations=folder / "stations.csv", records=[folder / form]))


def check(folder: Path, form: str) -> None:
    """Run `droughtatlas check` on one form, as a user would."""
    config = folder / "config.yaml"
    config.write_text(f"rainfall: {{stations: stations.csv, records: {form}}}")
    command = [sys.executable, "-m", "droughtatlas", "check", str(config)]
    subprocess.run(command, check=True, capture_output=True)


def least_times(work: Callable[[Path, str], None], folder: Path) -> dict[str, float]:
    """The least processor time for each form. They take turns, so a busy minute favours none."""
    least = dict.fromkeys(FORMS, float("inf"))
    for _ in range(RUNS):
        for form in FORMS:
            start = _processor_seconds()
            work(folder, form)
            least[form] = min(least[form], _processor_seconds() - start)
    return least


def _processor_seconds() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def compare() -> None:
    """Print the processor time of each form."""
    with tempfile.TemporaryDirectory() as name:
        write_forms(folder := Path(name))
        for title, work in {"droughtatlas check": check, "The reading alone": read}.items():
            print(f"{title}, on {YEARS} years of daily rain at {GAUGES} gauges")
            times = least_times(work, folder)
            for form, words in FORMS.items():
                ratio = times[form] / times["long.csv"]
                print(f"  {words}: {times[form]:.1f} s, {ratio:.1f} times the first", flush=True)


if __name__ == "__main__":
    compare()
