"""The words for numbers and months, and the setting for tiles."""

import pytest
from pydantic import ValidationError

from droughtatlas.config.report import Report
from droughtatlas.report import phrases


def test_seasons_and_months_run_over_the_new_year():
    assert phrases.season(3, 1) == "November to January"
    assert phrases.season(1, 2) == "February" and phrases.season(24, 6) == "24 months to June"
    assert phrases.month_name("2025-11", 3) == "February 2026"


def test_no_number_claims_more_than_it_knows():
    assert [phrases.rarity(years) for years in (1.9, 7.4, 147, 1000)] == [
        *("under 2 years", "about 7 years", "about 150 years", "over 1,000 years")
    ]
    assert phrases.rarity_range(83, 1000) == "83 to over 1,000"
    assert [phrases.chance(share) for share in (0, 0.62, 1)] == ["under 5%", "62%", "over 95%"]
    assert [phrases.millimetres(mm) for mm in (0, 0.84, 1282.4)] == ["0", "0.8", "1,282"]


@pytest.mark.parametrize(
    ("tiles", "advice"),
    [
        ("https://example.org/{z}/{x}/{y}.png", "credit"),
        ({"url": "https://example.org/{z}/{x}/{y}.png"}, "credit"),
        ({"url": "https://example.org/map.png", "credit": "Us"}, "must hold {z}"),
        ({"url": "https://example.org/{z}/{x}/{y}?key={key}", "credit": "Us"}, "key filled in"),
        ({"url": "ftp://example.org/{z}/{x}/{y}", "credit": "Us"}, "Give an address like"),
    ],
)
def test_tiles_that_cannot_work_are_refused_with_advice(tiles, advice):
    with pytest.raises(ValidationError) as error:
        Report(tiles=tiles)
    assert advice in str(error.value)


def test_tiles_may_still_be_true_or_false():
    assert Report(tiles=True).tiles is True and Report().tiles is False


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(1276.2, "1,280"), (347, "350"), (125.4, "125"), (199.7, "200"), (99.7, "100")],
        *[(12.6, "13"), (9.97, "10"), (0.0456, "0.046"), (0, "0"), (-3.21, "−3.2")],
        (float("nan"), "–"),
    ],
)
def test_an_estimate_is_given_to_two_or_three_figures(value, text):
    assert phrases.rounded(value) == text


def test_a_range_whose_ends_read_the_same_is_one_number():
    assert phrases.rounded_range(1210, 1477.1) == "1,210 to 1,480"
    assert phrases.rounded_range(348, 352) == "350"
