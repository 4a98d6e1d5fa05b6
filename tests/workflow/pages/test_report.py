"""The report shows the tables' numbers."""

import json
import re

from pages import cells, level_cells, table

from droughtatlas.report.page.render import render_report
from droughtatlas.report.phrases import rounded
from droughtatlas.report.section import Answer, Folded, Paragraph, ReportSection


def test_the_report(opened, results):
    with opened(results / "report.html") as page:
        headings = ["The answers", "Warnings", "Rainfall droughts synthetic data"]
        assert page.locator("h2").all_inner_texts()[:3] == headings
        year = table(results, "low_rainfall", months=12, end_month=12, return_period_years=50)
        first = page.locator("#findings dd").first.inner_text()
        assert first.startswith("Once in 50 years")
        assert all(
            f"{rounded(total)} mm at" in first for total in year["estimate_mm"].agg(["min", "max"])
        )
        levels = table(results, "return_levels", variable="magnitude")
        shown = cells(page, ".table:has-text('Design magnitude in SPI-months')")
        assert [row[1:] for row in shown] == level_cells(levels).tolist()
        fifty = levels.loc[levels["return_period_years"] == 50, "design"]
        assert f"{rounded(fifty.max())} SPI-months" in page.inner_text("#findings")
        text = page.inner_text("body")
        assert all(said in text for said in table(results, "region_differences")["sentence"])
        assert "(Far), with no gauge within 30 km" in page.inner_text("#warnings")
        note = "of the study area is over 30 km from a gauge"
        assert note in page.text_content("#notes") and note not in text
        drawn = page.evaluate("[...document.images].filter(image => image.naturalWidth).length")
    for kind in ("svg", "pdf", "png"):
        assert len(list((results / "figures").glob(f"*.{kind}"))) == drawn >= 11


def test_answers_come_first_and_the_statisticians_part_last(opened, results, tmp_path):
    def section(name):
        return ReportSection(
            title=name,
            answers=[Answer(topic="Topic", text=f"{name} answer")],
            blocks=[Paragraph(text=f"{name} map")],
            details=[Folded(summary=f"{name} tests", blocks=[Paragraph(text="folded away")])],
        )

    run = json.loads((results / "run.json").read_bytes())
    text = render_report("Title", [section("A"), section("B")], ["A doubt"], ["A change"], run)
    (tmp_path / "report.html").write_text(text, encoding="utf-8")
    with opened(tmp_path / "report.html") as page:
        shown = page.inner_text("body").partition("The answers")[2]
    order = ["A answer", "B answer", "A change", "A doubt", "A map", "B map"]
    order += ["For the statistician", "A tests", "B tests", "Settings and provenance"]
    assert re.findall("|".join(order), shown) == order and "folded away" not in shown
