"""The report and the bulletin show the tables' numbers."""

import json
import re

from pages import DRY, cells, level_cells, mm, table

from droughtatlas.report.phrases import chance
from droughtatlas.steps.files.notices import write_notices
from droughtatlas.steps.report import write_report


def test_the_report(opened, results):
    with opened(results / "report.html") as page:
        headings = ["Findings", "Warnings", "Rainfall droughts synthetic data"]
        assert page.locator("h2").all_inner_texts() == [*headings, "Settings and provenance"]
        year = table(results, "low_rainfall", months=12, end_month=12, return_period_years=50)
        first = page.locator("#findings li").first.inner_text()
        assert first.startswith("Dry-year rainfall. Once in 50 years")
        assert all(
            f"{mm(total)} mm at" in first for total in year["estimate_mm"].agg(["min", "max"])
        )
        levels = table(results, "return_levels", variable="magnitude")
        shown = cells(page, ".table:has-text('Design magnitude in SPI-months')")
        assert [row[1:] for row in shown] == level_cells(levels).tolist()
        fifty = levels.loc[levels["return_period_years"] == 50, "design"]
        assert f"{fifty.max():.1f} SPI-months" in page.inner_text("#findings")
        text = page.inner_text("body")
        assert all(said in text for said in table(results, "region_differences")["sentence"])
        assert "(Far), with no gauge within 30 km" in page.inner_text("#warnings")
        note = "of the study area is over 30 km from a gauge"
        assert note in page.text_content("#notes") and note not in text
        drawn = page.evaluate("[...document.images].filter(image => image.naturalWidth).length")
    for kind in ("svg", "pdf", "png"):
        assert len(list((results / "figures").glob(f"*.{kind}"))) == drawn == 11


def test_the_changes_come_first_and_the_bulletin_prints_on_one_page(opened, results, tmp_path):
    changes = [f"A drought began at gauge {number}, and at many others." for number in range(20)]
    write_notices(tmp_path / "changes.json", changes)
    write_report.run(
        sections=[results / "work/sections/rainfall.json"],
        warnings=[],
        changes=[tmp_path / "changes.json"],
        title="Title",
        provenance=json.loads((results / "run.json").read_bytes()),
        page=tmp_path / "report.html",
    )
    with opened(tmp_path / "report.html") as page:
        assert page.locator("h2").first.inner_text() == "What changed"
        assert page.locator("#changes li").all_inner_texts() == changes
        page.click("text=This month's bulletin")
        text = page.inner_text("body")
        assert "Drought bulletin, December 2010" in text and "Findings" not in text
        assert changes[0] in text and "not a weather forecast" in text
        ahead = table(results, "outlook", station_id=DRY, months_ahead=3).iloc[0]
        assert cells(page, "#bulletin")[0][-3:-1] == [
            chance(ahead["chance_ended"]),
            mm(ahead["rain_needed_mm"]),
        ]
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
