"""Step Taiwan's gauges and counties through the drought of 2021, and check every bulletin.

    python -m validation.bulletins FOLDER [--language zh-TW]

Each step is a run of the workflow in FOLDER, which keeps the bulletins as PDF files. What a page
says is read in Chromium, and set against the series in spi.csv and area_rainfall.csv.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from playwright.sync_api import Page, sync_playwright

from droughtatlas.language import say, speak
from droughtatlas.report.bulletin.places import DRYNESS
from droughtatlas.report.bulletin.room import some
from droughtatlas.report.bulletin.statements import LATE, NEWS
from droughtatlas.report.phrases import chance, month_name
from droughtatlas.tables import read_table
from validation import markdown

TAICHUNG, HUALIEN, CHIAYI = "467490", "466990", "467480"
_TABLES = ("news", "changes", "spi", "area_rainfall")
_READ_PAGE = """() => [...document.querySelectorAll("h3")].map((heading) => {
  const part = { heading: heading.innerText, texts: [], rows: [] };
  for (let e = heading.nextElementSibling; e?.matches("p, .table"); e = e.nextElementSibling) {
    if (e.matches("p")) part.texts.push(e.innerText);
    for (const row of e.querySelectorAll("tbody tr"))
      part.rows.push([...row.cells].map((cell) => [...cell.childNodes].map((n) => n.textContent)));
  }
  return part;
})"""


@dataclass(frozen=True)
class Step:
    """One run, with the readings up to `month`."""

    month: str
    remark: str = ""
    late: str | None = None
    early: str | None = None
    mistyped: str | None = None
    asked: str | None = None


STEPS = (
    *(Step(month) for month in ("2020-10", "2020-11", "2020-12")),
    Step("2021-01", "a reading is 400 mm too high", mistyped=CHIAYI),
    Step("2021-01", "corrected"),
    Step("2021-02", "a gauge is late", late=TAICHUNG),
    Step("2021-03"),
    Step("2021-04", "a gauge is a month early", early=HUALIEN),
    *(Step(month) for month in ("2021-05", "2021-06", "2021-07")),
    Step("2021-07", "report.month: 2021-04", asked="2021-04"),
)


def run(step: Step, data: Path, folder: Path, language: str) -> None:
    rain = pd.read_csv(data / "taiwan_cwa/rainfall.csv", dtype={"station_id": "str"})
    gauge, ahead = rain["station_id"], _months(rain).astype(int) - pd.Period(step.month).ordinal
    rain.loc[(gauge == step.mistyped) & (ahead == 0), "precip_mm"] += 400
    is_in = ahead <= (gauge == step.early).astype(int) - (gauge == step.late)
    rain[is_in].to_csv(folder / "rainfall.csv", index=False)
    name = "name_zh" if language.startswith("zh") else "name_en"
    config = {
        "rainfall": {"stations": str(data / "taiwan_cwa/stations.csv"), "records": "rainfall.csv"},
        "areas": {"counties": {"file": str(data / "taiwan_areas/counties.geojson"), "name": name}},
        "low_rainfall": {"months": 12, "end_months": 12},
        "reservoirs": {"Shihmen": _shihmen(step.asked or step.month, data, folder)},
        "spatial": {"cell_km": 10},
        "report": {"title": "Taiwan", "language": language, "month": step.asked},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    targets = ["bulletin.html", *(f"tables/{table}.csv" for table in _TABLES)]
    command = [sys.executable, "-m", "droughtatlas", "run", str(folder / "config.yaml")]
    done = subprocess.run([*command, "--cores", "1", *targets], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def _shihmen(month: str, data: Path, folder: Path) -> dict:
    """Its inflow up to the end of `month`, and its storage then. The demands are made up."""
    days = pd.read_csv(data / "flow_taiwan/reservoir_daily_2003_2021.csv")
    days = days[days["reservoir"] == "Shimen"].set_index("date")
    today = f"{pd.Period(month) + 1}-01"
    flow = days["inflow_1e4m3"].where(days["flag"].isna() & (days.index < today)) / 8.64
    flow.dropna().rename("flow_m3s").to_csv(folder / "inflow.csv")
    storage = float(days.loc[:today, "storage_1e4m3"].dropna().iloc[-1] / 100)
    existing = {
        "capacity": 205,
        "rule_curves": {"lower": 100, "severe": 60},
        "demands": [{"name": "all uses", "volume": 700, "supply": [1, 0.8, 0.6]}],
        "storage_now": {"date": today, "storage": storage},
    }
    return {"inflow": "inflow.csv", "step": "month", "fill_days": 3, "existing": existing}


def checks(page: Page, results: Path, month: str) -> Iterator[tuple[str, object, object]]:
    """For each statement: what it is about, what the page says, and what the series say."""

    def table(name: str) -> pd.DataFrame:
        return read_table(results / f"tables/{name}.csv")

    def wide(series: pd.DataFrame, key: str, column: str) -> pd.DataFrame:
        series = series.assign(month=_months(series).astype(str))
        return series.pivot(index="month", columns=key, values=column).loc[:month]

    def by_name(gauges: pd.DataFrame) -> pd.DataFrame:
        stations = table("stations")
        twins = stations["name"].duplicated(keep=False)
        names = stations["name"].mask(twins, stations["name"] + " (" + stations["station_id"] + ")")
        return gauges.assign(area=gauges["station_id"].map(names.set_axis(stations["station_id"])))

    yield "month", month_name(month) in page.inner_text("h1"), True
    parts = {part["heading"]: part for part in page.evaluate(_READ_PAGE)}
    headings = say("Areas: {layer}", layer="counties"), say("Rain gauges")
    yield "order", list(parts), [headings[0], say("Reservoirs"), headings[1]]
    dam = read_table(results / "reservoirs/Shihmen/now.csv").iloc[0]
    (row,) = parts[say("Reservoirs")]["rows"]
    yield "Shihmen, date", row[1][0], f"{pd.Period(month) + 1}-01"
    yield "Shihmen, share", row[4][0], f"{dam['storage'] / 205:.0%}"
    yield "Shihmen, stage", row[2][0] == say("not called for"), dam["storage"] >= 100
    rationing = chance(dam["chance_rationing_3"]) if dam["storage"] >= 100 else say("already")
    yield "Shihmen, rationing", row[5][0], rationing
    yield "Shihmen, running dry", row[6][0], chance(dam["chance_dry_6"])
    groups = (
        (wide(table("area_rainfall"), "area", "spi_3"), table("area_now"), table("area_outlook")),
        (wide(by_name(table("spi")), "area", "spi"), *map(by_name, map(table, ("now", "outlook")))),
    )
    news = table("news")
    for heading, (spi, now, outlook), own in zip(
        headings, groups, (news[news["area"].notna()], news[news["area"].isna()]), strict=True
    ):
        outlook = outlook[outlook["months_ahead"] == 3].set_index("area")
        for about, said, true in _of_group(
            parts[heading], spi, now.set_index("area"), outlook, own
        ):
            yield f"{heading}: {about}", said, true


def _of_group(
    part: dict, spi: pd.DataFrame, now: pd.DataFrame, outlook: pd.DataFrame, news: pd.DataFrame
) -> Iterator[tuple[str, object, object]]:
    month, text = spi.index[-1], " ".join(part["texts"])
    before, after = spi.iloc[-2], spi.iloc[-1].dropna().sort_values(kind="stable")
    rank, was = _dryness(after), _dryness(before[after.index])
    dry = after[after < 0]
    first, second = re.split(r"[.。]", part["texts"][0])[:2]
    counts = [len(after), *([len(dry)] if len(dry) else []), *rank[dry.index].value_counts()]
    yield "counts", sorted(map(int, re.findall(r"\d+", first))), sorted(counts)
    over_a_year = now.loc[after.index, "spi_12"].dropna()
    if len(long_dry := over_a_year[over_a_year <= -1]):
        counts = [12, len(long_dry), len(over_a_year), *_dryness(long_dry).value_counts()]
        yield "12 months", sorted(map(int, re.findall(r"\d+", second))), sorted(counts)
    missing = now.index[now["month"].between(spi.index[-7], spi.index[-2])]
    yield "late", _says(text, LATE, missing, month=month_name(month)), True
    kinds = {
        "drought began": (rank < 4) & (was == 4),
        "drought deepened": (rank < was) & (was < 4),
        "drought eased": (rank > was) & (rank < 4),
        "drought ended": (rank == 4) & (was < 4),
    }
    for change, at in kinds.items():
        yield change, _says(text, NEWS[change], at.index[at]), True
        listed_in_file = set(news.loc[news["change"] == change, "name"])
        yield f"{change} in news.csv", listed_in_file, set(at.index[at])
    yield "has a table", bool(part["rows"]), bool(len(dry))
    shown = dry.index[: len(part["rows"])].tolist()
    if shown and (rarest := now.loc[dry.index, "return_period_years"].idxmax()) not in shown:
        shown[-1] = rarest
    for row, name in zip(part["rows"], shown, strict=True):
        yield "the driest first", row[0][0].rstrip("†"), name
        yield f"{name}, state", row[1][0], say(DRYNESS[int(rank[name])])
        yield f"{name}, SPI", abs(float(row[1][1].replace("−", "-")) - dry[name]) <= 0.01, True
        since = spi.index[np.flatnonzero(~(spi[name] < 0))[-1] + 1]
        yield f"{name}, since", since in row[2][0], True
        yield f"{name}, chance", row[5][0], chance(outlook.loc[name, "chance_ended"])
        figures = {3: now.loc[name, "return_period_years"], 4: now.loc[name, "deficit_mm"]}
        figures |= {6: outlook.loc[name, "rain_needed_mm"], 7: outlook.loc[name, "usual_rain_mm"]}
        for column, true in figures.items():
            said = float(re.findall(r"[\d.]+", row[column][0].replace(",", ""))[0])
            true = max(true, 2) if column == 3 else true
            yield f"{name}, column {column}", abs(said - true) <= max(0.5, 0.05 * true), True


def _dryness(spi: pd.Series) -> pd.Series:
    """0 is extremely dry, 3 mildly dry, and 4 not dry."""
    return (sum(spi > limit for limit in (-2, -1.5, -1)) + (spi >= 0)).where(spi.notna())


def _says(text: str, sentence: str, names: pd.Index, **gaps: str) -> bool:
    """Whether the text has the sentence with just these names, or lacks it if there are none."""
    if len(names):
        return say(sentence, names=some(names), **gaps) in text
    opening, closing = map(re.escape, say(sentence, names="\0", **gaps).split("\0"))
    return not re.search(f"{opening}.+{closing}", text)


def _months(table: pd.DataFrame) -> pd.Series:
    return pd.to_datetime(table[["year", "month"]].assign(day=1)).dt.to_period("M")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.bulletins", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--language", default="en")
    parser.add_argument("--data", type=Path, default=os.environ.get("DROUGHTATLAS_TEST_DATA"))
    given = parser.parse_args()
    if not given.data:
        parser.error("this needs real records: set DROUGHTATLAS_TEST_DATA")
    folder, rows, faults = given.folder.absolute(), [], []
    folder.mkdir(parents=True, exist_ok=True)
    speak(given.language)
    with sync_playwright() as playwright:
        program = os.environ.get("CHROMIUM") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=program).new_page(offline=True)
        for number, step in enumerate(STEPS, 1):
            run(step, given.data.absolute() / "data", folder, given.language)
            month = step.asked or step.month
            page.goto((folder / "results/bulletin.html").as_uri())
            found = list(checks(page, folder / "results", month))
            wrong = [f"{month}: {about}: {a!r}, not {b!r}" for about, a, b in found if a != b]
            pdf = page.pdf(path=folder / f"{number:02}-{month}.pdf", format="A4")
            pages = len(re.findall(rb"/Type /Page\b", pdf))
            faults += wrong + [f"{month}: {pages} pages"] * (pages != 1)
            rows.append([step.month, step.remark, len(found), len(wrong), pages])
    print(markdown.table(["Readings to", "Remark", "Statements", "False", "Pages"], rows))
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main()
