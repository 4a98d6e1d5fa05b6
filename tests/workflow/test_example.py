"""The whole example, which has every kind of section. It is run once, in Chinese."""

import json
import re

import english
import geopandas as gpd
import pandas as pd
import pytest
from browser import chromium, opened
from project import droughtatlas

from droughtatlas.config.load import load_config
from droughtatlas.tables import read_table

# Names that are also words of the pages would hide those words.
RENAMED = {"drier:": "少雨:", "{ lower:": "{ 下限:", "month,lower,critical": "month,下限,嚴重下限"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example") / "my [new] project"
    assert droughtatlas("init", folder.name, cwd=folder.parent).returncode == 0
    for file in (folder / "config.yaml", folder / "data/rule_curves.csv"):
        text = file.read_text(encoding="utf-8")
        for name, chinese in RENAMED.items():
            text = text.replace(name, chinese)
        language = "report: { language: zh-TW }\n" if file.suffix == ".yaml" else ""
        file.write_text(text + language, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def first(project):
    command = ["run", f"{project.name}/config.yaml", "--cores", "2"]
    done = droughtatlas(*command, cwd=project.parent, fresh=True)
    assert done.returncode == 0, done.stdout
    return done


def names_in(project):
    """What the user has named, and the keys that head the table of a storm's parameters."""
    config, data = load_config(project / "config.yaml"), project / "data"
    kinds = ("areas", "catchments", "streamflow", "runoff", "reservoirs", "systems")
    names = {name for kind in kinds for name in getattr(config, kind)}
    names |= {layer.capitalize() for layer in config.areas}
    names |= set(re.findall(r"\b(?:id|name): (\w+),", (project / "config.yaml").read_text("utf-8")))
    for layer in config.areas:
        names |= set(gpd.read_file(data / f"{layer}.geojson")["name"])
    names |= set(pd.read_csv(data / "stations.csv")["name"])
    names |= set(pd.read_csv(data / "wang_monthly_statistics.csv")["site"])
    return names | {"subbasin", "downstream", "exponent"}


def test_no_page_or_figure_has_text_without_a_translation(project, first):
    results, texts = project / "results", set()
    with chromium():
        for name in ("report", "bulletin", "atlas"):
            with opened(results / f"{name}.html") as page:
                read = english.atlas_texts if name == "atlas" else english.page_texts
                texts |= (own := read(page))
                assert page.get_attribute("html", "lang") == "zh-TW"
                assert "本譯文由機器翻譯，尚待水文專業人員審閱。" in own
    for file in results.rglob("*.svg"):
        texts |= english.figure_texts(file.read_text(encoding="utf-8"))
    # One each from a figure, and from the panels of a gauge, an area, a region and a click.
    assert {"線性峰度", "雨量不足的頻率", "SPEI-3歷線", "檢定", "點選的位置"} <= texts
    assert any(text.startswith("其雨量在一般月份") for text in texts)
    assert english.english_in(texts, names_in(project)) == []


def test_the_tables_take_nothing_from_the_language(project, first):
    """The language shows in two ways: Chinese characters, and no space between two sentences."""
    files = list((project / "results").rglob("*.csv"))
    assert len(files) > 100
    for file in files:
        text = re.sub("少雨|嚴重下限|下限", "", file.read_text(encoding="utf-8-sig"))
        assert re.findall(r"[\u3000-\uffef]+|[a-z)]\.[A-Z][a-z]+", text) == [], file.name


def test_the_example_runs_whole_and_a_second_time_not_at_all(project, first):
    assert "68 used, 0 left out. The rainfall is synthetic." in first.stdout
    progress, summary = first.stdout.split("\n\n")
    assert "jobs done" in progress and "jobid" not in first.stdout
    assert len(first.stdout.splitlines()) <= 60 and len(summary.splitlines()) <= 24
    results = project / "results"
    assert "rule write_report:" in next(results.glob(".snakemake/log/*")).read_text()
    files = json.loads((results / "run.json").read_bytes())["files"]
    assert {"streamflow/wang/flows.parquet", "runoff/synthetic-storm/hydrograph.csv"} <= set(files)
    storage = read_table(results / "reservoirs/pai-shou/storage_yield.csv")
    assert storage["over_year"][1] == pytest.approx(90.01)
    with opened(results / "report.html") as page:
        headings = " ".join(page.locator("section.part :is(h2, h3)").all_inner_texts())
    for name in ("upper", "wang", "synthetic-storm", "pai-shou", "shihmen", "valley"):
        assert name in headings

    stamps = [(results / file).stat().st_mtime_ns for file in files]
    second = droughtatlas("run", "config.yaml", cwd=project)
    assert "Nothing to be done" in second.stdout and "68 used" in second.stdout
    assert stamps == [(results / file).stat().st_mtime_ns for file in files]

    with (project / "data/rainfall.csv").open("a") as file:
        file.write("S01,2025,13,5\n")
    failed = droughtatlas("run", "config.yaml", "tables", cwd=project)
    assert failed.returncode == 1 and "rainfall.csv, row" in failed.stdout.splitlines()[-1]
    assert "The table was split like this:" in failed.stdout
    assert stamps == [(results / file).stat().st_mtime_ns for file in files]  # nothing is lost
    assert json.loads((results / "run.json").read_bytes())["current"] is False
