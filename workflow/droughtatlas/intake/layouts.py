"""A sheet in any layout, to a flat list of readings.

Every layout is a block of value cells. A cell's site and each part of its time come from its row,
from its column or from the file's name, so one reader serves them all.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake import body, headers, timeline
from droughtatlas.intake.ids import as_written, cell_id, id_in_name
from droughtatlas.intake.numbers import has_number, read_numbers
from droughtatlas.intake.periods import Step, first_days, period_days, period_start, step_of
from droughtatlas.intake.readings import Block, Readings, listed
from droughtatlas.intake.sheet import Row, Sheet
from droughtatlas.intake.values import UNITS, Quantity, read_values, stated_units


@dataclass(frozen=True)
class Reader:
    quantity: Quantity
    layout: FileFormat
    known_ids: Collection[str] = ()
    one_file: bool = False

    def known_headers(self, row: Row) -> list[int]:
        """The header test: the row must name something that dates a reading."""
        filled = [text for text in row if text]
        is_label = len(filled) == 2 and re.fullmatch(r"\d{4}|\d+[-/.]\d+[-/.].*", filled[1])
        if len(row) < 2 or not filled or is_label:  # such as "Date, 2024-01-05" above the table
            return []
        roles = self._roles(row)
        known = [*roles.values(), *self._chosen(row), *self._of_quantity(row)]
        if roles.keys() & set(timeline.TIME_ROLES):
            return known
        if roles and (across := timeline.date_headers(row) + timeline.named_months(row))[2:]:
            return known + across
        return [0, *known] if not row[0] and all(row[1 : len(filled) + 1]) else []

    def read(self, sheet: Sheet, by_sheet_name: bool) -> Block:
        roles = self._roles(sheet.header)
        self._refuse_absent_columns(sheet)
        headers.refuse_twins(
            sheet, [i for role, i in roles.items() if role not in ("note", "flag")]
        )
        station = roles.get("station", roles.get("name"))
        sheet = body.with_merged_cells(
            sheet, [i for i in (station, roles.get("year")) if i is not None]
        )
        times = timeline.time_columns(sheet, roles)
        in_rows, is_data = timeline.row_parts(sheet, times, self.layout)
        free = self._free_columns(sheet, times, roles)
        columns, in_columns = [], {}
        are_gauges = station is None and all(sheet.header[i] in self.known_ids for i in free)
        if not (self.layout.columns.value or are_gauges):
            dated = {name: part[is_data] for name, part in in_rows.items()}
            columns, in_columns = timeline.column_parts(sheet, free, dated, self.layout)
        columns = columns or self._value_columns(sheet.where(is_data), free, station)
        if not times:
            is_data = has_number(sheet, columns).any(axis=1)
        if station is not None:
            texts, index = sheet.distinct(station)
            is_data &= ~np.array([headers.is_summary(text) for text in texts], dtype=bool)[index]
        body.refuse_lost_rows(sheet, is_data, list(times.values()), columns, self.known_headers)
        if not is_data.any():
            return Block.empty(sheet)
        stated = stated_units(sheet, is_data, columns, roles, self.quantity)
        sheet, in_rows = sheet.where(is_data), {name: p[is_data] for name, p in in_rows.items()}
        body.refuse_spilt_cells(sheet)

        values = read_values(sheet, columns, self.quantity, self.layout)
        parts = timeline.completed(sheet, in_rows, in_columns, self.layout)
        notices = self._drop_rejected(sheet, roles, parts, values)
        time, exists, step, by_dates = self._times(sheet, columns, parts, values)
        units = [
            self._unit(sheet, i, unit, step, notices)
            for i, unit in zip(columns, stated, strict=True)
        ]
        ids, site = self._sites(sheet, roles, columns, bool(in_columns), by_sheet_name)
        if len(ids) != len(units) or station is not None or in_columns:
            if len(set(units) - {None}) > 1:
                raise sheet.error("The columns state different units.", "Set 'format.unit'.")
            units = [next(filter(None, units), None)] * len(ids)
        if self.quantity == "flow" and not (in_columns or self.layout.columns.value):
            notices += _unread(sheet, [i for i in free if i not in columns], columns)
        flat = [
            np.broadcast_to(a, values.shape)[exists]
            for a in (site, time, values, sheet.rows[:, None])
        ]
        readings = Readings(*flat, origin=np.zeros(exists.sum(), dtype=np.int32))
        shape = _described(sheet, columns, in_columns)
        return Block(sheet.file, sheet.name, ids, units, readings, step, by_dates, shape, notices)

    def _roles(self, header: Row) -> dict[str, int]:
        named = {role: name for role, name in self.layout.columns if name and role != "value"}
        chosen = self._chosen(header)
        return {r: i for r, i in headers.find_roles(header, named).items() if i not in chosen}

    def _chosen(self, header: Row) -> list[int]:
        return [i for name in self.layout.columns.value for i in headers.positions(header, name)]

    def _of_quantity(self, header: Row) -> list[int]:
        if self.quantity == "storm":
            return []
        return [i for i, text in enumerate(header) if headers.names_quantity(text, self.quantity)]

    def _refuse_absent_columns(self, sheet: Sheet) -> None:
        for role, given in self.layout.columns:
            for name in given if role == "value" else filter(None, [given]):
                if not headers.positions(sheet.header, name):
                    remedy = f"Set 'format.columns.{role}' to one of {listed(sheet.header, 12)}."
                    raise sheet.error(f"There is no column '{name}'.", remedy)

    def _free_columns(
        self, sheet: Sheet, times: dict[str, int], roles: dict[str, int]
    ) -> list[int]:
        """The columns that may hold readings. Beside dates, X and Y are sites like any other."""
        taken = {
            *times.values(),
            *(i for i in roles.values() if sheet.header[i].upper() not in "XY"),
        }
        return [
            i
            for i, text in enumerate(sheet.header)
            if text and i not in taken and (len(text) == 1 or not headers.role_of(text))
        ]

    def _value_columns(self, sheet: Sheet, free: list[int], station: int | None) -> list[int]:
        """The one column of readings, or else a column per site."""
        named = [i for i in self._of_quantity(sheet.header) if i in free]
        if station is None and len(free) > 1:  # among sites, P and Q are sites too
            named = [i for i in named if len(sheet.header[i]) > 1]
        if station is not None and not named:
            units = {i: headers.unit_in_header(sheet.header[i]) for i in free}
            named = [i for i in free if units[i] in UNITS[self.quantity]] if len(free) == 1 else []
        if self.quantity == "storm" and station is not None:
            named = free
        if columns := self._chosen(sheet.header) or named:
            many_sites = station is None and bool(self.layout.columns.value)
            if len(columns) == 1 or many_sites:
                return columns
        elif station is None:
            sites = [i for i in free if not headers.is_summary(sheet.header[i])]
            if columns := [i for i in sites if not _is_text(sheet, i)] or sites:
                headers.refuse_twins(sheet, columns)
                return columns
        options = listed([sheet.header[i] for i in columns or free] or sheet.header, 12)
        raise sheet.error(
            f"It is not clear which column holds the readings, among {options}.",
            "Name it under 'format.columns.value'.",
        )

    def _drop_rejected(
        self, sheet: Sheet, roles: dict[str, int], parts: timeline.Parts, values: np.ndarray
    ) -> list[str]:
        """Blank the readings that the file itself disowns."""
        if "days_covered" in roles and "day" in parts:  # rain from the month before is in it
            values[read_numbers(sheet, [roles["days_covered"]]) > parts["day"]] = np.nan
        if "flag" not in roles:
            return []
        flags, index = sheet.distinct(roles["flag"])
        bad = np.isin(
            [flag.casefold() for flag in flags], [f.casefold() for f in self.layout.bad_flags]
        )
        values[bad[index]] = np.nan
        if not bad.any():
            return []
        count, words = bad[index].sum(), listed(sorted(flags[bad]))
        return [f"In {sheet.file.name}, {count} rows flagged {words} count as missing."]

    def _times(
        self, sheet: Sheet, columns: list[int], parts: timeline.Parts, values: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, Step, bool]:
        """Each cell's time, whether there is such a day, the step, and whether dates gave that."""
        months = first_days(parts["year"].astype(np.int32), parts.get("month", np.array(1)))
        days, exists = months, np.ones(values.shape, dtype=bool)
        if "day" in parts:
            days = months + (parts["day"] - 1)
            exists &= parts["day"] <= period_days(months, "month")
        if (misdated := ~exists & (values > 0)).any():
            row, column = np.argwhere(misdated)[0]
            cause = "There is a reading on a day that its month does not have."
            raise sheet.error(cause, "Correct the date, or empty the cell.", row, columns[column])
        if self.quantity == "storm":
            offset = parts.get("utc_offset", np.zeros(1, dtype=int))
            seconds = parts.get("second", 0) - (offset - offset.min())
            return days.astype("M8[s]") + seconds, exists, "day", False
        finest = next(name for name in ("dekad", "day", "month", "year") if name in parts)
        step, by_dates = self.layout.step or finest, finest == "day" and not self.layout.step
        if by_dates:
            step = step_of(np.unique(np.broadcast_to(days, values.shape)[exists]))
        if "second" in parts and len(np.unique(parts["second"])) > 1:
            moments = np.unique(days.astype("M8[s]") + parts["second"])
            if len(moments) > 1.5 * len(np.unique(days)):
                remedy = "Give daily, ten-day or monthly values."
                raise sheet.error("The readings are more frequent than daily.", remedy)
        return (days if by_dates else period_start(days, step)), exists, step, by_dates  # type: ignore[arg-type,return-value]

    def _unit(
        self, sheet: Sheet, column: int, stated: str | None, step: Step, notices: list[str]
    ) -> str | None:
        known, given = UNITS[self.quantity], self.layout.unit
        remedy = f"Set 'format.unit' to one of {', '.join(known)}."
        if given and given not in known:
            raise sheet.error(f"'{given}' is no unit of {self.quantity}.", remedy)
        if stated == "mm/day" and step == "day" and self.quantity == "rain":
            stated = "mm"
        if self.quantity == "storm":  # other columns, such as a stage in m, may stand beside
            return stated if stated in known or not given else given
        if stated and not given and stated not in known:
            cause = f"The unit is given as '{stated}', which cannot be used for {self.quantity}."
            raise sheet.error(cause, remedy, column=column)
        if given and stated in known and stated != given:
            notices.append(
                f"{sheet.file.name} states {stated}, but is read as {given}, as configured."
            )
        return given or stated

    def _sites(
        self, sheet: Sheet, roles: dict[str, int], columns: list[int], across: bool, by_sheet: bool
    ) -> tuple[list[str], np.ndarray]:
        """The ids, and each cell's position among them."""
        if (station := roles.get("station", roles.get("name"))) is not None:
            texts, index = sheet.distinct(station)
            if not texts.all():
                row = int(sheet.cells[:, station].argmin())
                raise sheet.error("The id is missing.", "Fill it in.", row, station)
            return as_written(texts), index[:, None]
        if across and {"lon", "lat"} <= roles.keys():
            places = read_numbers(
                sheet, [roles["lon"], roles["lat"]], {}, self.layout.decimal or "."
            )
            return [cell_id(*place) for place in places], np.arange(len(places))[:, None]
        names = as_written(headers.without_unit(sheet.header[i]) for i in columns)
        if across or (
            len(names) == 1 and self._is_named_by_file(sheet.header[columns[0]], by_sheet)
        ):
            name = sheet.name if by_sheet else None
            found = id_in_name(sheet.file, name, self.layout.station_pattern, self.known_ids)
            return [found], np.zeros((1, 1), dtype=np.int32)
        return names, np.arange(len(names), dtype=np.int32)[None, :]

    def _is_named_by_file(self, header: str, by_sheet: bool) -> bool:
        """Whether a lone column's header says only what was measured, and not where."""
        if self.layout.station_pattern:
            return True
        if self.quantity == "rain":
            says_what = self.layout.columns.value or headers.unit_named(header)
            return header not in self.known_ids and bool(says_what or self._of_quantity([header]))
        return bool(self._of_quantity([header])) and (by_sheet or not self.one_file)


def _is_text(sheet: Sheet, column: int) -> bool:
    return bool(sheet.cells[:, column].any()) and not has_number(sheet, column).any()


def _unread(sheet: Sheet, others: list[int], columns: list[int]) -> list[str]:
    unread = [sheet.header[i] for i in others if has_number(sheet, i).any()]
    if not unread:
        return []
    read = listed([sheet.header[i] for i in columns])
    return [
        f"In {sheet.file.name}, flow is read from {read} and not from {listed(unread)}; "
        "'format.columns.value' chooses otherwise."
    ]


def _described(sheet: Sheet, columns: list[int], in_columns: timeline.Parts) -> str:
    if in_columns:
        return "a column per " + (next(iter(in_columns)) if len(in_columns) == 1 else "date")
    return "a column per gauge" if columns[1:] else f"column '{sheet.header[columns[0]]}'"
