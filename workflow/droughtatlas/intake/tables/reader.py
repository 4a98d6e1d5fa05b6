"""A sheet in any layout, to a flat list of readings.

Every layout is a block of value cells. A cell's site and each part of its time come from its row,
from its column or from the file's name, so one reader serves them all.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import located_at
from droughtatlas.intake.agencies import noaa, usgs
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import has_number, read_numbers
from droughtatlas.intake.cells.sheet import Row, Sheet
from droughtatlas.intake.cells.values import Quantity, read_values, stated_units, unread_columns
from droughtatlas.intake.dates import date_columns
from droughtatlas.intake.dates.step_and_calendar import (
    Parts,
    calendar_days,
    calendar_of,
    in_local_time,
    timing_of,
)
from droughtatlas.intake.dates.times_of_day import with_plain_times
from droughtatlas.intake.files import notes
from droughtatlas.intake.files.preview import Taken, explained
from droughtatlas.intake.places.stations import places_in_records
from droughtatlas.intake.series.carried import with_covered_days
from droughtatlas.intake.series.readings import Block, Readings
from droughtatlas.intake.series.scaling import unit_and_scale
from droughtatlas.intake.tables import numbered, selection
from droughtatlas.intake.tables.columns import ColumnFinder, ValueColumns
from droughtatlas.intake.tables.sites import Sites, sites_in
from droughtatlas.intake.tables.stacked_headers import with_named_dekads, with_one_header
from droughtatlas.language import say
from droughtatlas.timesteps.dates import Step
from droughtatlas.timesteps.spacing import DAILY
from droughtatlas.wording import quoted


class _Table(NamedTuple):
    """A sheet's rows of readings, and what its columns are for."""

    sheet: Sheet
    roles: dict[str, int]
    in_rows: Parts
    values: ValueColumns
    spare: list[int]
    """The columns that might have held readings, and are not read."""
    stated_units: list[str | None]
    remarks: list[str]


@dataclass(frozen=True)
class Reader:
    """Reads the sheets of one set of files. `known_ids` are those of the station table."""

    quantity: Quantity
    layout: FileFormat
    known_ids: Collection[str] = ()
    one_file: bool = False
    wants_places: bool = False

    @cached_property
    def _finder(self) -> ColumnFinder:
        return ColumnFinder(self.quantity, self.layout, self.known_ids)

    def known_headers(self, row: Row) -> list[int]:
        """The header test: the row must name something that dates a reading."""
        return self._finder.known_headers(row)

    def read(self, sheet: Sheet, by_sheet_name: bool) -> Block:
        """The sheet's readings. With `by_sheet_name`, the worksheet's name may be the site's."""
        if self.layout.skip_footer:
            sheet = sheet.where(np.arange(len(sheet.rows))[::-1] >= self.layout.skip_footer)
        sheet = with_named_dekads(sheet)
        sheet = with_plain_times(sheet, self._finder.roles(sheet.header))
        if relabelled := date_columns.with_first_years(sheet, self._finder.roles(sheet.header)):
            return self._with(water_year="start")._read(relabelled, by_sheet_name)
        if flattened := self._with_one_header(sheet):
            columns = self.layout.columns.model_copy(update={"value": []})
            return self._with(columns=columns)._read(flattened, by_sheet_name)
        if self.quantity == "rain":
            date = self._finder.roles(sheet.header).get("date")
            sheet = noaa.plain_rain_table(sheet, self.layout, date)
        elif self.quantity == "flow":
            sheet = usgs.plain_flow_table(sheet, self.layout)
        return self._read(self._without_row_ids(sheet), by_sheet_name)

    def _with(self, **keys: object) -> "Reader":
        return replace(self, layout=self.layout.model_copy(update=keys))

    def _read(self, whole: Sheet, by_sheet_name: bool) -> Block:
        taken = Taken()
        with explained(whole, taken):
            table = self._table(whole, taken)
            if table is None:
                return Block.empty(whole)
            sheet, roles, in_rows, (columns, in_columns, days, doubt), spare, _, lost = table
            parts = date_columns.completed(sheet, in_rows, in_columns, self.layout)
            sites = sites_in(sheet, table.values, self._finder, self.one_file, by_sheet_name)
        values = read_values(sheet, columns, self.quantity, self.layout)
        remarks = [*self._drop_flagged(sheet, roles, values), *self._unread(table, sites), *lost]
        if doubt:
            remarks.append(doubt)
        if days:
            remarks += numbered.drop_part_months(
                sheet, columns[0], days, parts, values, self.layout
            )
        calendar = self.layout.calendar or calendar_of(parts, values)
        _, exists = calendar_days(sheet, columns, parts, values, calendar)
        parts, about_zone = in_local_time(parts, self.layout.utc_offset)
        with explained(whole, taken):
            station = roles.get("station")
            selection.refuse_mixed_series(sheet, in_rows, station, spare, values, self.quantity)
            timing = timing_of(
                parts, exists, sites.position, self.quantity, self.layout.step, calendar
            )
        units, scales, assumed = self._units(table, sites, timing.spacing.step)
        if (scales != 1).any():
            values = np.round(values * scales, 12)

        fields = sites.position, timing.time, values, sheet.rows[:, None], np.int32(0)
        readings = Readings(*(np.full(values.shape, field)[exists] for field in fields))
        if self.quantity == "rain" and "days_covered" in roles and timing.spacing == DAILY:
            covered = np.broadcast_to(_days_covered(table), values.shape)[exists]
            readings = with_covered_days(readings, covered)
        by_row = sites.position.shape[1] == 1 and not sites.are_headers
        places = None
        if self.wants_places and by_row:
            places = places_in_records(sheet, roles, sites.ids, sites.position[:, 0])
        return Block(
            sheet.file,
            sheet.name,
            sites.ids,
            units,
            readings,
            timing.spacing.step,
            timing.step_from_dates,
            shape=_described(sheet, columns, in_columns),
            notices=remarks + about_zone + assumed,
            seconds=timing.spacing.seconds,
            calendar=timing.spacing.calendar,
            stated_units=sorted(set(filter(None, table.stated_units))),
            places=places,
            ids_are_headers=sites.are_headers,
        )

    def _with_one_header(self, sheet: Sheet) -> Sheet | None:
        roles = self._finder.roles(sheet.header)
        if "station" in roles:
            return None
        times = date_columns.dating_columns(roles)
        find = self._finder.chosen if self.layout.columns.value else self._finder.of_quantity
        return with_one_header(sheet, times, lambda label: bool(find([label])), self.known_ids)

    def _without_row_ids(self, sheet: Sheet) -> Sheet:
        """A column 'id' that changes with every row, as the date does, names rows and not sites."""
        roles = self._finder.roles(sheet.header)
        column = roles.get("station")
        if (
            column is None
            or headers.key(sheet.header[column]) != "id"
            or self.layout.columns.station
        ):
            return sheet
        times = date_columns.dating_columns(roles)
        ids, rows = sheet.distinct(column)[0], len(sheet.rows)
        if rows < 3 or len(ids) < rows or not times or all(name in self.known_ids for name in ids):
            return sheet
        moves_on = len(np.unique(sheet.cells[:, times], axis=0)) == rows
        return sheet.renamed({column: "index"}) if moves_on else sheet

    def _table(self, sheet: Sheet, taken: Taken) -> _Table | None:
        """None if there is no row of readings. Each choice is noted in `taken`."""
        roles = self._finder.roles(sheet.header)
        taken.date = date_columns.dating_columns(roles)
        taken.site = roles.get("station")
        self._finder.check_header(sheet, roles)
        sheet = notes.with_merged_cells(
            sheet, [roles[r] for r in ("station", "year") if r in roles]
        )
        times = date_columns.time_columns(sheet, roles)
        taken.date = list(times.values())
        in_rows, dated = date_columns.row_parts(sheet, times, self.layout)
        remarks: list[str] = []
        if self.layout.where or self.layout.prefer:
            keep, remarks = selection.rows_to_read(
                sheet, in_rows, roles.get("station"), self.layout, self.one_file
            )
            keep |= ~dated  # a row without a date may state the unit
            sheet, in_rows, dated = sheet.where(keep), _of_rows(in_rows, keep), dated[keep]
        free = self._finder.free_columns(sheet, times, roles)
        values = self._finder.value_columns(
            sheet.where(dated), _of_rows(in_rows, dated), free, "station" in roles
        )
        taken.value = values.columns
        is_data = self._data_rows(sheet, dated, list(times.values()), values.columns, roles)
        if not is_data.any():
            return None
        stated = stated_units(sheet, is_data, values.columns, roles, self.quantity)
        sheet = sheet.where(is_data)
        notes.refuse_spilt_cells(sheet)
        spare = [i for i in free if i not in values.columns]
        return _Table(sheet, roles, _of_rows(in_rows, is_data), values, spare, stated, remarks)

    def _data_rows(
        self,
        sheet: Sheet,
        dated: np.ndarray,
        times: list[int],
        columns: list[int],
        roles: dict[str, int],
    ) -> np.ndarray:
        is_data = dated if times else np.asarray(has_number(sheet, columns).any(axis=1))
        if "station" in roles:
            texts, index = sheet.distinct(roles["station"])
            is_data = is_data & ~np.array([*map(self._finder.is_total, texts)], dtype=bool)[index]
        else:
            notes.refuse_stacked_sites(sheet, is_data)
        notes.refuse_lost_rows(
            sheet, is_data, times, columns, self.known_headers, self.layout.skip_footer
        )
        return is_data

    def _drop_flagged(self, sheet: Sheet, roles: dict[str, int], values: np.ndarray) -> list[str]:
        """Blank the readings that the file itself marks as bad."""
        if "flag" not in roles:
            return []
        flags, index = sheet.distinct(roles["flag"])
        bad = np.isin(
            [flag.casefold() for flag in flags], [f.casefold() for f in self.layout.bad_flags]
        )
        values[bad[index]] = np.nan
        if not bad.any():
            return []
        words = quoted(sorted(flags[bad]))
        return [say("{n} rows flagged {flags} count as missing.", n=bad[index].sum(), flags=words)]

    def _unread(self, table: _Table, sites: Sites) -> list[str]:
        """Name the columns of numbers that are not read, unless they only hold codes.

        For rain that is done only under a header of one letter: P may be the air pressure.
        """
        sheet = table.sheet
        is_unsure = self.quantity == "flow" or (
            self.quantity == "rain"
            and len(headers.key(sheet.header[table.values.columns[0]])) == 1
            and not table.values.doubt
        )
        if not is_unsure or table.values.parts or self.layout.columns.value:
            return []
        constant = len(sites.ids) if "station" in table.roles else 0
        unread = [
            sheet.header[i]
            for i in table.spare
            if has_number(sheet, i).any() and len(sheet.distinct(i)[0]) > constant
        ]
        if not unread:
            return []
        return [
            unread_columns(self.quantity, [sheet.header[i] for i in table.values.columns], unread)
        ]

    def _units(
        self, table: _Table, sites: Sites, step: Step
    ) -> tuple[list[str | None], np.ndarray, list[str]]:
        """The unit of each site, the factor for each column, and remarks on what is assumed."""
        sheet, units, scales, remarks = table.sheet, [], [], []
        for column, stated in zip(table.values.columns, table.stated_units, strict=True):
            with located_at(file=sheet.file, place=sheet.place(column=column)):
                unit, scale = unit_and_scale(stated, self.quantity, self.layout, step)
            header = sheet.header[column]
            if not unit and headers.names_kind_of_flow(header) and "spec" in headers.key(header):
                unit = "mm/day"
                remarks.append(
                    say(
                        "'{header}' is taken to be in mm/day. If not, set 'format.unit'.",
                        header=header,
                    )
                )
            units.append(unit)
            scales.append(scale)
        if table.values.parts or "station" in table.roles:
            if len(set(units) - {None}) > 1:
                raise sheet.error("The columns state different units.", "Set 'format.unit'.")
            units = [next(filter(None, units), None)] * len(sites.ids)
        return units, np.array(scales), remarks


def _of_rows(parts: Parts, keep: np.ndarray) -> Parts:
    return {name: part[keep] for name, part in parts.items()}


def _days_covered(table: _Table) -> np.ndarray:
    """The days that each reading covers: there is one such column, or one for each of readings."""
    sheet = table.sheet
    each = [i for i, text in enumerate(sheet.header) if headers.role_of(text) == "days_covered"]
    is_parallel = len(each) == len(table.values.columns) > 1
    return read_numbers(sheet, each if is_parallel else [table.roles["days_covered"]])


def _described(sheet: Sheet, columns: list[int], in_columns: Parts) -> str:
    if in_columns:
        part = next(iter(in_columns)) if len(in_columns) == 1 else "date"
        return f"a column per {'hour' if part == 'second' else part}"
    return "a column per gauge" if len(columns) > 1 else f"column '{sheet.header[columns[0]]}'"
