"""Reservoirs and systems in other climates."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from droughtatlas.catchment.fitting import fit_catchment
from droughtatlas.catchment.gr2m import Gr2m, Weather
from droughtatlas.catchment.record import m3s_per_mm
from droughtatlas.climate import stress
from droughtatlas.climate.change import Change
from droughtatlas.climate.scenarios import Climate, climate_of
from droughtatlas.climate.supply import Supplier
from droughtatlas.config.climate import Scenario
from droughtatlas.config.reservoirs import ReservoirSettings
from droughtatlas.config.systems import SystemSettings
from droughtatlas.report.climate.section import climate_section
from droughtatlas.report.climate.supply import margin_sentence
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.section import Paragraph
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.reservoir.supply import catchment_inflow
from droughtatlas.timesteps.coarsening import FlowRecord

BIAS = 0.1
CURVES = {"rule_curves": {"lower": 60}}
DEMAND = {"name": "town", "volume": 400, "supply": [1, 0.8]}
DAM = ReservoirSettings(existing={"capacity": 200, "demands": [DEMAND], **CURVES})


def with_score(flow, trial, measure, value):
    scores = flow.scores.set_index("trial")
    scores.loc[trial, measure] = value
    return replace(flow, scores=scores.reset_index())


@pytest.fixture(scope="module")
def flow():
    """Twenty made-up years, of which the last twelve are observed, with errors."""
    rng, months = np.random.default_rng(1), pd.date_range("1991", periods=240, freq="MS")
    rain = pd.Series(rng.gamma(2, 90 - 60 * np.cos(np.pi * (months.month - 1) / 6)), months)
    true = Gr2m(400, 0.9).run(Weather.of(rain, 0 * rain + 80)) * m3s_per_mm(months, 500)
    observed = (true * rng.lognormal(0, 0.1, 240))[96:].to_frame("river")
    fitted = fit_catchment("river", rain, [80] * 12, FlowRecord(observed, "month", "m3/s", []), 500)
    return with_score(fitted, "dry_years", "bias", BIAS)


@pytest.fixture(scope="module")
def climates():
    files = Scenario(rain="models.csv", baseline=(1981, 2000), future=(2041, 2060))
    models = {str(rain): Change.stated(rain, 2) for rain in (0, -10, -40)}
    return [climate_of("same", Scenario(rain_percent=0)), Climate("models", files, models, [])]


@pytest.fixture(scope="module")
def stage(flow, climates):
    return stress.stress_stage([Supplier.of("dam", DAM, [flow])], climates)


def under(flow, rain, pet):
    return replace(flow, flows=flow.flows.mul(flow.change_under(rain, pet), axis=0))


def as_built(flow, settings=DAM):
    """The yield and the shortage index in the reservoir's own table."""
    results = RecordAnalysis("dam", catchment_inflow("dam", [flow], settings), settings).results()
    totals = results.tables["operation"].query("demand == 'all'")
    return totals["at_shortage_index"].iloc[-1], totals["shortage_index"].iloc[0]


def test_no_change_gives_todays_yield_and_shortage_index(flow, stage):
    same = stage.tables["yield"].iloc[0]
    assert (same["yield"], same["shortage_index"]) == pytest.approx(as_built(flow))
    assert (same["today_yield"], same["today_shortage_index"]) == pytest.approx(as_built(flow))
    assert (same["change_percent"], same["unclear"]) == (0, False)


def test_the_models_median_is_the_reservoir_on_that_weather(flow, stage):
    models = stage.tables["yield"].iloc[1]
    changed = under(flow, 0.9 * flow.rain, 1.06 * flow.pet)
    assert (models["yield"], models["shortage_index"]) == pytest.approx(as_built(changed))
    assert (models["rain_percent"], models["warming_c"]) == (-10, 2)
    assert models["yield"] < 400 < models["highest_yield"]
    assert (models["models_agreeing"], models["models_short"]) == (3, 2)
    assert "'models' has no warming" in stage.notices[0]


def test_at_each_margin_the_yield_is_the_demand(flow, stage):
    margins = stage.tables["margins"].iloc[0]
    assert 0 < margins["cautious_margin_percent"] < margins["margin_percent"] < 50
    for name, excess in {"margin_percent": 0, "cautious_margin_percent": BIAS}.items():
        drier = under(flow, flow.rain * (1 - margins[name] / 100), flow.pet)
        less = replace(drier, flows=drier.flows / (1 + excess))
        assert as_built(less)[0] == pytest.approx(400, rel=0.003)
    same_loss = under(flow, flow.rain * (1 - margins["rain_percent_per_c"] / 100), flow.pet)
    warmer = under(flow, flow.rain, 1.03 * flow.pet)
    assert as_built(same_loss)[0] == pytest.approx(as_built(warmer)[0], rel=0.001)


def test_a_system_of_one_node_is_the_reservoir_and_its_lake_warms(flow):
    lake = {"evaporation": {"depth_mm": 1500, "full_area_km2": 20, "full_storage": 200}}
    node = {"id": "dam", "site": "river", "capacity": 200, **lake}
    system = SystemSettings(nodes=[node], demands=[DEMAND | {"at": "dam"}], **CURVES)
    other = with_score(replace(flow, name="other"), "unseen_years", "kge", 0)
    ((built, policy),), _ = stress.testable([Supplier.of("both", system, [other, flow])], [])
    found = built.under(policy, [Change.stated(0, 4), Change.stated(-10)])
    lake["evaporation"]["depth_mm"] *= 1.12
    warm = as_built(under(flow, flow.rain, 1.12 * flow.pet), ReservoirSettings(**dict(DAM) | lake))
    assert found["yield"].iloc[0] == pytest.approx(warm[0])
    assert found["rain_percent"].tolist() == [0, -10]


def test_a_planned_reservoir_is_tested_at_its_size(flow):
    def size(**sizing):
        built = Supplier.of("dam", ReservoirSettings(dead_storage=20, **sizing), [flow]).policy()
        return built and pytest.approx((built.capacity, built.demands.sum()), rel=1e-4)

    assert size(capacities=[100, 220], yields=[200, 400, 600]) == (220, 400)
    capacity, firm = size(capacities=[220]).expected
    assert size(yields=[100, firm, 5000]) == (capacity, firm)
    small = {"level_m": [0, 10], "storage": [0, 50]}  # the survey stops below the design
    assert size(yields=[firm], levels=small) == (capacity, firm)
    assert size() is None


def test_the_sentence_on_a_planned_reservoir_names_its_size(flow, tmp_path, monkeypatch):
    monkeypatch.setattr("droughtatlas.report.climate.supply.stress_figure", lambda *_: None)
    monkeypatch.setattr(FigureFolder, "save", lambda *_: Paragraph(text=""))
    planned = Supplier.of("dam", ReservoirSettings(capacities=220, yields=400), [flow])
    tables = stress.stress_stage([planned]).tables
    section = climate_section([], tables, FigureFolder(tmp_path, []), False)
    assert "for a capacity of 220 million m3" in section.answers[0].text


@pytest.mark.parametrize(("wettest", "warns"), [(1, True), (7, False)])
def test_models_of_another_place_are_doubted(flow, wettest, warns):
    months = pd.date_range("1981", "2060-12", freq="MS")
    rain = pd.DataFrame({"a": 2 + np.cos(np.pi * (months.month - wettest) / 6)}, months)
    files = Scenario(rain="models.csv", baseline=(1981, 2000), future=(2041, 2060), warming_c=1)
    _, notices = stress.testable([Supplier.of("dam", DAM, [flow])], [climate_of("m", files, rain)])
    assert ("another season" in " ".join(notices)) == warns


def test_a_fraction_is_not_silently_a_percentage():
    assert "For -10%, write -10." in climate_of("a", Scenario(rain_percent=-0.1)).notices[0]
    assert not climate_of("a", Scenario(rain_percent=[-0.5] + [-10] * 11)).notices


def test_a_model_that_does_not_serve_gives_no_figure(flow, tmp_path):
    poor = Supplier.of("dam", DAM, [with_score(flow, "unseen_years", "kge", 0.4)])
    stage = stress.stress_stage([poor])
    assert all(table.empty for table in stage.tables.values())
    assert "'river' does not serve" in stage.notices[0]
    assert climate_section([], stage.tables, FigureFolder(tmp_path, []), False).answers == []


def test_the_section_has_the_sentence_and_the_marked_picture(stage, climates, tmp_path):
    section = climate_section(climates, stage.tables, FigureFolder(tmp_path, ["svg"]), False)
    assert "10% too much flow" in section.answers[0].text
    picture = (tmp_path / "reservoir-dam.svg").read_text(encoding="utf-8")
    assert all(text in picture for text in ("demand of 400", "same: ", "models: "))
    assert section.blocks[-1].rows[1][1] == "in 1 of 3 models"


@pytest.mark.parametrize(
    ("demand", "bias", "words"),
    [
        (87.5, 0.05, "with 12% less rain, or 8% less if"),
        (87.5, 0.38, "no margin if the catchment's model gives 38% too much flow"),
        (87.5, -0.2, "with 12% less rain. In dry years as a whole the catchment's model gave 20%"),
        (10, 0.05, "with over 50% less rain, even if"),
        (104.5, 0.05, "even today: it would need 5% more rain"),
        (200, 0.05, "it would need over 20% more rain"),
    ],
)
def test_the_sentence_rounds_to_the_safe_side(demand, bias, words):
    yields = 100.0 + stress.RAIN_PERCENTS
    row = SimpleNamespace(
        **{"kind": "reservoir", "name": "dam", "demand": demand, "unit": "m3", "at_index": 1},
        margin_percent=stress.margin_percent(yields, demand),
        cautious_margin_percent=stress.margin_percent(yields / (1 + bias), demand),
        dry_year_bias=bias,
    )
    assert words in margin_sentence(row)
