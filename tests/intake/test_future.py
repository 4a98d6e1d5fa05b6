"""Readings that are dated after today."""

import datetime

import pandas as pd
import pytest
from samples import STATIONS, lines

from droughtatlas.config.rainfall import Rainfall
from droughtatlas.intake.rain.network import read_network


class TestReadingsInTheFuture:
    @pytest.fixture
    def read(self, saved):
        def network(rows, today="2020-06-10", **keys):
            files = {
                "stations": saved(STATIONS, "s.csv"),
                "records": saved(lines("id,date,rain", rows)),
            }
            settings = Rainfall(**files, format={"unit": "mm", **keys})
            return read_network(settings, today=datetime.date.fromisoformat(today))

        return network

    @staticmethod
    def months(first, last):
        months = pd.period_range(first, last, freq="M")
        return [f"{site},{m},{i + ord(site)}" for i, m in enumerate(months) for site in "AB"]

    def test_one_row_is_a_finding_and_changes_nothing_else(self, read):
        sound = self.months("2019-01", "2020-05")
        clean, slipped = read(sound), read([*sound, "A,2029-03,55", "B,2029-03,"])
        pd.testing.assert_frame_equal(slipped.rainfall, clean.rainfall)
        assert slipped.quality.to_numpy().tolist() == [
            ["A", 2029, 3, 1, "future", 55, "missing", "55 mm in records.csv, row 36."]
        ]
        assert "dated in the future" in slipped.notices[0]
        next_year = read([*sound, "A,2029-03,55"], today="2021-06-10")
        assert next_year.quality.equals(slipped.quality) and next_year.notices == slipped.notices

    @pytest.mark.parametrize(("today", "last"), [("2020-06-28", 5), ("2020-06-30", 6)])
    def test_a_total_counts_once_its_month_has_ended(self, read, today, last):
        network = read(self.months("2020-01", "2020-06"), today)
        assert network.rainfall.month.max() == last
        assert ("has not ended" in " ".join(network.notices)) == (last == 5)

    def test_zeros_filled_in_ahead_make_no_drought(self, read):
        days = pd.date_range("2020-05-01", "2020-12-31")
        network = read([f"A,{day:%Y-%m-%d},{int(day.month == 5)}" for day in days])
        assert network.rainfall.dropna().precip_mm.tolist() == [31]
        assert network.quality.query("check == 'future'").month.tolist() == [*range(6, 13)]

    @pytest.mark.parametrize(
        ("first", "last", "keys", "last_year"),
        [
            ("2019-01", "2030-12", {}, 2030),
            ("2071-01", "2072-12", {}, 2072),
            ("2019-01", "2022-12", {}, 2020),
            ("2019-01", "2022-12", {"future": "keep"}, 2022),
            ("2019-01", "2030-12", {"future": "drop"}, 2020),
        ],
    )
    def test_a_projection_is_kept(self, read, first, last, keys, last_year):
        assert read(self.months(first, last), **keys).rainfall.year.max() == last_year
