"""The findings say what they rest on, and what is in doubt."""

import re
from dataclasses import replace

import pandas as pd
from pages import DRY, atlas_of, cells, mm, search, show, stages, table

from droughtatlas.drought.spells import Spell
from droughtatlas.report.findings import rain_answers, rain_findings
from droughtatlas.report.rainfall.areas import area_tables
from droughtatlas.report.rainfall.tables import flagged
from droughtatlas.steps.files.results import read_results

NAMED = {"Dry-year rainfall": 3, "The present drought": 1, "Worst at a gauge": 1}


def test_a_headline_says_when_its_gauge_has_a_break(results):
    study = read_results(True, **stages(results))
    for has_break in (False, True):
        tables = study.tables | {"stations": study.stations.assign(has_break=has_break)}
        findings = rain_findings(replace(study, tables=tables))
        for topic, gauges_named in NAMED.items():
            assert findings[topic].count("its record has a break") == has_break * gauges_named


def test_a_drought_that_rests_on_suspect_zeros_says_so(opened, results, tmp_path):
    study = replace(read_results(True, **stages(results)), suspect_zeros=())
    assert "missing readings" not in rain_findings(study)["The present drought"]
    study = replace(study, suspect_zeros=(Spell(DRY, 12 * 2010 + 8, 1),))
    assert "may be missing readings" in rain_findings(study)["The present drought"]
    remarked = flagged(study, study.now).str.endswith("has suspect zeros")
    assert study.now.loc[remarked, "station_id"].tolist() == [DRY]
    with opened(atlas_of(study, tmp_path)) as page:
        search(page, DRY)
        assert page.inner_text("#panel").count("may be missing readings") == 2
        marked = [row[0] for row in cells(page, "#droughts") if "†" in row[0]]
        assert len(marked) == 1 and marked[0].endswith("to 2010-12")


def test_the_present_finding_tells_what_gaps_hide(results):
    study = read_results(True, **stages(results))
    now = study.now.assign(after_gap=True)
    now.loc[now["station_id"].isin(["000", "001"]), "in_drought"] = pd.NA
    findings = rain_findings(replace(study, tables=study.tables | {"now": now}))
    text, reporting = findings["The present drought"], study.current["in_drought"].count() - 2
    assert f"of {reporting} reporting gauges" in findings["Now"] and " or earlier, so far" in text
    assert f"a drought at {len(study.current) - reporting} gauges." in text


def test_outlooks_from_different_months_are_given_no_one_date(opened, results, tmp_path):
    study = read_results(True, **stages(results))
    tables = dict(study.tables)
    for name in ("now", "outlook", "outlook_spi"):
        is_late = tables[name]["station_id"] == DRY
        tables[name] = tables[name].assign(as_of=tables[name]["as_of"].mask(is_late, "2010-10"))
    study = replace(study, tables=tables)
    findings, within = rain_findings(study), "within 3 months of the gauge's last reading"
    assert findings["Now"].startswith("At their last readings, from October 2010 to December 2010")
    assert within in findings["What comes next"] and "2011" not in findings["What comes next"]
    with opened(atlas_of(study, tmp_path)) as page:
        show(page, "outlook")
        assert within in page.inner_text("#legend b") and "Mar" not in page.inner_text("#panel")
        search(page, DRY)
        assert cells(page, "#outlook")[0][0] == "November 2010"


def test_the_rarest_of_many_gauges_is_put_in_proportion(results):
    study = read_results(True, **stages(results))
    for years in (20.0, 200.0):
        tables = study.tables | {"now": study.now.assign(return_period_years=years)}
        text = rain_findings(replace(study, tables=tables))["The present drought"]
        assert f"about {years:g} years" in text and ("so many gauges" in text) == (years > 50)


def test_the_answers_are_short_and_round(results):
    study = read_results(True, **stages(results))
    answers = rain_answers(study)
    assert len(answers) == 6 and max(len(text.split()) for text in answers.values()) < 60
    for number in re.findall(r"(\d[\d,.]*) mm", " ".join(answers.values())):
        assert len(re.sub(r"\D", "", number).strip("0")) <= 3
    assert "10 is ten moderately dry months" in answers["Design drought"]
    worst = pd.Period(study.network_droughts["start"].iloc[0])
    assert f"were {worst.strftime('%B %Y')} to" in answers["Worst droughts"]
    assert answers["Is it getting drier?"].startswith("No clear trend is found")
    leaning = study.trends.assign(lower_mm=-72.2, upper_mm=-17.2)
    answers = rain_answers(replace(study, tables=study.tables | {"trends": leaning}))
    assert "by 17 to 72 mm a decade, but this may still be" in answers["Is it getting drier?"]


def test_a_dry_half_year_is_told_although_the_last_months_were_wet(results):
    study = read_results(True, **stages(results))
    now = study.now.assign(spi=0.5, spi_6=[-1.2] * 6 + [0.0] * (len(study.now) - 6), spi_12=0.0)
    text = rain_answers(replace(study, tables=study.tables | {"now": now}))["Now"]
    assert f"last 6 months, 6 of {len(study.current)} gauges are moderately dry" in text
    areas = study.area_now.assign(in_drought=True, spi=-1.0 - (study.area_now["area"] == "North"))
    text = rain_answers(replace(study, tables=study.tables | {"area_now": areas}))["Now"]
    assert "Of 2 areas (districts), 2 are in drought, and North is the driest." in text


def test_the_table_of_areas_has_the_driest_first_and_a_reason_for_the_rest(results):
    study = read_results(True, **stages(results))
    totals = table(results, "area_low_rainfall", months=12, end_month=12, return_period_years=50)
    driest_first = totals.sort_values("estimate_mm")
    for areas in (study.areas, study.areas[::-1]):
        listed, lacking = area_tables(replace(study, tables=study.tables | {"areas": areas}))
        assert [(row[0].splitlines()[0], row[3].split()[0]) for row in listed.rows] == [
            (row.area, mm(row.estimate_mm)) for row in driest_first.itertuples()
        ]
    unsure = study.tables | {"areas": study.areas.assign(too_wide=True)}
    assert next(area_tables(replace(study, tables=unsure))).rows[0][0].endswith("to plan on")
    assert lacking.rows == [["At sea", table(results, "areas", area="At sea")["reason"].item()]]
