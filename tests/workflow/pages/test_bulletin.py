"""The bulletin says what the tables say, on one page."""

import re
from dataclasses import replace

import pandas as pd
import pytest
import shapely
from pages import DRY, NAMES, cells, stages, table

from droughtatlas import language
from droughtatlas.report.bulletin.content import bulletin
from droughtatlas.report.bulletin.places import gauges_of
from droughtatlas.report.bulletin.tables import _below_zero, drought_table
from droughtatlas.report.page.render import render_bulletin
from droughtatlas.report.phrases import chance
from droughtatlas.report.section import Heading
from droughtatlas.steps.files.results import read_results


@pytest.fixture(scope="module")
def study(results):
    return read_results(True, **stages(results))


def reservoir(date="2011-01-01", **state):
    usual = {"storage": 42.318, "share_full": 0.2, "stage": 2, "unit": "1e6m3", "synthetic": True}
    chances = {"chance_rationing_3": 1.0, "chance_dry_6": 0.31, "modelled": False, "traces": 18}
    return pd.DataFrame([{"date": date} | usual | chances | state])


def with_areas(study, layers, names):
    """Areas that take the state of the gauge in drought, with every kind of news and of gap."""
    keys = pd.DataFrame([(a, b) for a in layers for b in names], columns=["layer", "area"])

    def like_the_gauge(rows):
        return keys.merge(rows[rows["station_id"] == DRY].drop(columns="station_id"), how="cross")

    now, news = like_the_gauge(study.now), like_the_gauge(study.gauge_news)
    kind = now.index % 10
    now.loc[kind == 0, ["month", "stale"]] = ["2010-11", True]
    now.loc[kind == 1, "in_drought"] = pd.NA
    news["change"] = [f"drought {('began', 'ended', 'eased', 'deepened')[k % 4]}" for k in kind]
    tables = {
        "areas": keys,
        "area_shapes": keys.assign(geometry=shapely.box(120.4, 24, 120.8, 24.5)),
        "area_now": now[kind != 2].assign(after_gap=True),
        "area_news": news,
        "area_outlook": like_the_gauge(study.outlook),
    }
    return replace(study, tables=study.tables | tables)


def of_reservoirs(content):
    first = content.blocks.index(Heading(text="Reservoirs")) + 1
    return content.blocks[first : first + 2]


def pages_of(page):
    return [len(re.findall(rb"/Type /Page\b", page.pdf(format=size))) for size in ("A4", "Letter")]


def test_the_bulletin_of_a_run(opened, results):
    now = table(results, "now", stale=False)
    dry = now[now["in_drought"] == True].sort_values("spi")  # noqa: E712 (it may be missing)
    with opened(results / "bulletin.html") as page:
        text = page.inner_text("body")
        assert text.startswith("Drought bulletin, December 2010 synthetic data")
        assert f"{len(dry)} of {now['in_drought'].count()} reporting gauges are in drought" in text
        assert "not a weather forecast" in text and "machine-made" not in text
        assert page.locator("h3").all_inner_texts() == ["Areas: districts", "Rain gauges"]
        assert "Left out, for too few readings: At sea." in text
        rows = cells(page, "h3:text('Rain gauges') ~ .table")
        names = table(results, "stations").set_index("station_id")["name"]
        assert [row[0] for row in rows] == list(names[dry["station_id"].head(3)])
        ahead = table(results, "outlook", station_id=DRY, months_ahead=3).iloc[0]
        assert rows[0][0].startswith(names[DRY]) and rows[0][5] == chance(ahead["chance_ended"])
        for row in table(results, "news").query("change == 'drought ended'").itertuples():
            assert row.name[:20] in text.partition("Drought ended:")[2]
        assert pages_of(page) == [1, 1]


@pytest.mark.parametrize("spoken", ["en", "zh-TW"])
def test_the_fullest_bulletin_leads_with_areas_and_reservoirs_and_is_one_page(
    opened, study, tmp_path, monkeypatch, spoken
):
    monkeypatch.setattr(language, "_spoken", spoken)
    names = [f"{number} {NAMES[0]}" for number in range(60)]
    full = with_areas(study, ["counties", "catchments", "towns"], names)
    reservoirs = {f"{n} The upper reservoir of the system": reservoir() for n in range(9)}
    content = bulletin(full, reservoirs | {"old": reservoir("2009-01-01")})
    (tmp_path / "page.html").write_text(render_bulletin("Title", content), encoding="utf-8")
    with opened(tmp_path / "page.html") as page:
        assert page.locator("h3").all_inner_texts() == [
            *(language.say("Areas: {layer}", layer=name) for name in ("counties", "catchments")),
            *map(language.say, ("Reservoirs", "Rain gauges")),
        ]
        assert page.get_attribute("html", "lang") == spoken
        assert page.locator("#translation").count() == (spoken != "en")
        assert pages_of(page) == [1, 1]
        page.set_viewport_size({"width": 695, "height": 1039})  # what A4 leaves within its margins
        page.emulate_media(media="print")
        assert page.evaluate("document.body.scrollWidth") <= 695
        assert page.locator("img").bounding_box()["height"] > 100


def test_a_table_that_is_cut_short_keeps_the_rarest_drought(study):
    gauges = gauges_of(study)
    mildest = gauges.dry.index[-1]
    gauges.now.loc[mildest, "return_period_years"] = 900
    shown = drought_table(replace(gauges), 3, scale=3, ahead=3)
    assert [row[0].rstrip("†") for row in shown.rows] == gauges.dry["name"].iloc[
        [0, 1, -1]
    ].tolist()
    assert shown.caption.startswith(f"The driest 2 of {len(gauges.dry)}, and the rarest drought.")


def test_a_storage_is_shown_only_in_the_bulletin_of_its_month(study):
    reservoirs = {"Dam": reservoir(), "Old": reservoir("2010-11-30"), "None": reservoir().iloc[:0]}
    shown, said = of_reservoirs(bulletin(study, reservoirs))
    assert shown.rows == [
        [
            "Dam\nsynthetic data",
            "2011-01-01",
            "stage 2",
            "42.3 million m3",
            "20%",
            "already",
            "31%",
        ]
    ]
    assert "as few as 18 years" in shown.caption
    assert said.text == "No storage is given for this month: Old."

    then = {name: study.tables[name].assign(as_of="2005-06") for name in ("now", "area_now")}
    past = replace(study, tables=study.tables | then)
    content = bulletin(past, reservoirs, is_asked_for=True)
    assert of_reservoirs(content)[0].text == "No storage is given for this month: Dam and Old."
    assert content.details[0].text.startswith("This bulletin was made afterwards")


def test_an_spi_is_rounded_but_never_into_the_next_class():
    shown = [_below_zero(spi) for spi in (-1.757, -1.499, -1.5, -1.504, -0.999, -0.001)]
    assert shown == ["−1.76", "−1.49", "−1.50", "−1.50", "−0.99", "−0.01"]
