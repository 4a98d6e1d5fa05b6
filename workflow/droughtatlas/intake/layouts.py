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
from droughtatlas.intake.readings import Block, Readings
from droughtatlas.intake.sheet import Row, Sheet
from droughtatlas.intake.values import MARKS, UNITS, Quantity, read_values, stated_units
from droughtatlas.timesteps.dates import STEPS, Step
from droughtatlas.wording import quoted

_LABELLED_DATE = re.compile(r"(19|20)\d\d|\d+[-/.]\d+[-/.].*")


@dataclass(frozen=True)
class Reader:
    quantity: Quantity
    layout: FileFormat
    known_ids: Collection[str] = ()
    one_file: bool = False

    def known_headers(self, row: Row) -> list[int]:
        """The header test: the row must name something that dates a reading."""
        filled = [text for text in row if text]
        is_label = len(filled) == 2 and _LABELLED_DATE.fullmatch(filled[1])
        if len(row) < 2 or not filled or is_label:  # such as "Date, 2024-01-05" above the table
            return []
        roles = self._roles(row)
        known = [*roles.values(), *self._chosen(row), *self._of_quantity(row)]
        if roles.keys() & set(timeline.TIME_ROLES):
            return known
        if roles and (across := timeline.date_headers(row) + timeline.named_months(row))[2:]:
            return known + across
        # pandas leaves the header of its index blank, be that dates or a station table's rows.
        is_indexed = not row[0] and all(row[1 : len(filled) + 1])
        return [0, *known] if is_indexed and not {"lon", "lat"} <= roles.keys() else []

    def read(self, sheet: Sheet, by_sheet_name: bool) -> Block:
        roles = self._roles(sheet.header)
        self._check_header(sheet, roles)
        sheet = body.with_merged_cells(sheet, [roles[r] for r in ("station", "year") if r in roles])
        times = timeline.time_columns(sheet, roles)
        in_rows, is_data = timeline.row_parts(sheet, times, self.layout)
        free = self._free_columns(sheet, times, roles)
        columns, in_columns = self._value_columns(sheet, is_data, in_rows, free, roles)
        is_data = self._data_rows(sheet, is_data, list(times.values()), columns, roles)
        if not is_data.any():
            return Block.empty(sheet)
        stated = stated_units(sheet, is_data, columns, roles, self.quantity)
        sheet = sheet.where(is_data)
        body.refuse_spilt_cells(sheet)

        values = read_values(sheet, columns, self.quantity, self.layout)
        parts = timeline.completed(sheet, _of_rows(in_rows, is_data), in_columns, self.layout)
        notices = self._drop_rejected(sheet, roles, parts, values)
        days, exists = timeline.calendar_days(sheet, columns, parts, values)
        if self.quantity == "storm":
            time, step, by_dates = timeline.moments(days, parts), STEPS[0], False
        else:
            time, step, by_dates = timeline.periods(sheet, days, exists, parts, self.layout.step)

        ids, site = self._sites(sheet, roles, columns, bool(in_columns), by_sheet_name)
        units = [self._unit(sheet, i, u, step) for i, u in zip(columns, stated, strict=True)]
        if in_columns or "station" in roles:
            units = [_one_unit(sheet, units)] * len(ids)
        notices += self._overruled_units(sheet, stated)
        if self.quantity == "flow" and not (in_columns or self.layout.columns.value):
            notices += _unread(sheet, [i for i in free if i not in columns], columns)

        fields = site, time, values, sheet.rows[:, None], np.int32(0)
        readings = Readings(*(np.broadcast_to(field, values.shape)[exists] for field in fields))
        shape = _described(sheet, columns, in_columns)
        return Block(sheet.file, sheet.name, ids, units, readings, step, by_dates, shape, notices)

    def _roles(self, header: Row) -> dict[str, int]:
        named = {role: name for role, name in self.layout.columns if name and role != "value"}
        chosen = self._chosen(header)
        roles = {r: i for r, i in headers.find_roles(header, named).items() if i not in chosen}
        if "name" in roles:
            roles.setdefault("station", roles.pop("name"))
        if chosen[1:] and "station" not in named:  # the config lists a column per site
            roles.pop("station", None)
        return roles

    def _chosen(self, header: Row) -> list[int]:
        return [i for name in self.layout.columns.value for i in headers.positions(header, name)]

    def _of_quantity(self, header: Row) -> list[int]:
        if self.quantity == "storm":
            return []
        return [i for i, text in enumerate(header) if headers.names_quantity(text, self.quantity)]

    def _is_total(self, label: str) -> bool:
        return label not in self.known_ids and headers.is_summary(label)

    def _check_header(self, sheet: Sheet, roles: dict[str, int]) -> None:
        headers.refuse_twins(sheet, [i for r, i in roles.items() if r not in ("note", "flag")])
        for role, given in self.layout.columns:
            for name in given if role == "value" else filter(None, [given]):
                if not headers.positions(sheet.header, name):
                    remedy = f"Set 'format.columns.{role}' to one of {quoted(sheet.header, 12)}."
                    raise sheet.error(f"There is no column '{name}'.", remedy)

    def _free_columns(
        self, sheet: Sheet, times: dict[str, int], roles: dict[str, int]
    ) -> list[int]:
        """The columns that may hold readings. Beside dates, X and Y are sites like any other."""
        taken = {i for i in roles.values() if sheet.header[i].upper() not in ("X", "Y")}
        taken.update(times.values())
        return [
            i
            for i, text in enumerate(sheet.header)
            if text and i not in taken and (len(text) == 1 or not headers.role_of(text))
        ]

    def _value_columns(
        self,
        sheet: Sheet,
        dated: np.ndarray,
        in_rows: timeline.Parts,
        free: list[int],
        roles: dict[str, int],
    ) -> tuple[list[int], timeline.Parts]:
        """A column per period, with those periods; or the one of readings; or one per site."""
        is_long = "station" in roles
        listed_ids = [i for i in free if sheet.header[i] in self.known_ids and not is_long]
        if (chosen := self._chosen(sheet.header)) and not (is_long and chosen[1:]):
            headers.refuse_twins(sheet, chosen)
            return chosen, {}
        if len(listed_ids) < len(free):
            across = timeline.column_parts(sheet, free, _of_rows(in_rows, dated), self.layout)
            if across[0]:
                return across
        named = [i for i in self._of_quantity(sheet.header) if i in free and not listed_ids]
        if is_long and len(free) == 1:
            unit = headers.unit_in_header(sheet.header[free[0]])
            named = free if unit in UNITS[self.quantity] or self.quantity == "storm" else named
        elif not is_long and free[1:]:  # among sites, P and Q are sites too
            named = [i for i in named if len(sheet.header[i]) > 1]
        if len(named) == 1 and not chosen:
            return named, {}
        sites = [i for i in free if not self._is_total(sheet.header[i])]
        if sites and not (is_long or named):
            headers.refuse_twins(sheet, sites)
            rows = sheet.where(dated)
            return [i for i in sites if not _is_text(rows, i)] or sites, {}
        options = quoted([sheet.header[i] for i in named or free] or sheet.header, 12)
        raise sheet.error(
            f"It is not clear which column holds the readings, among {options}.",
            "Name one under 'format.columns.value'.",
        )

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
            is_data = is_data & ~np.array([*map(self._is_total, texts)], dtype=bool)[index]
        else:
            body.refuse_stacked_sites(sheet, is_data)
        body.refuse_lost_rows(sheet, is_data, times, columns, self.known_headers)
        return is_data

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
        count, words = bad[index].sum(), quoted(sorted(flags[bad]))
        return [f"In {sheet.file.name}, {count} rows flagged {words} count as missing."]

    def _unit(self, sheet: Sheet, column: int, stated: str | None, step: Step) -> str | None:
        known, given = UNITS[self.quantity], self.layout.unit
        remedy = f"Set 'format.unit' to one of {', '.join(known)}."
        if given and given not in known:
            raise sheet.error(f"'{given}' is no unit of {self.quantity}.", remedy)
        if stated == "mm/day" and step == "day" and self.quantity == "rain":
            stated = "mm"
        if stated and not given and stated not in known:
            cause = f"The unit is given as '{stated}', which cannot be used for {self.quantity}."
            raise sheet.error(cause, remedy, column=column)
        # One key cannot speak for both the rain and the flow of a storm.
        return stated if self.quantity == "storm" and stated in known else given or stated

    def _overruled_units(self, sheet: Sheet, stated: list[str | None]) -> list[str]:
        given = self.layout.unit
        return [
            f"{sheet.file.name} states {unit}, but is read as {given}, as configured."
            for unit in UNITS[self.quantity]
            if given and unit != given and unit in stated
        ]

    def _sites(
        self, sheet: Sheet, roles: dict[str, int], columns: list[int], across: bool, by_sheet: bool
    ) -> tuple[list[str], np.ndarray]:
        """The ids, and each cell's position among them."""
        if (station := roles.get("station")) is not None:
            texts, index = sheet.distinct(station)
            if not texts.all():
                row = int(sheet.cells[:, station].argmin())
                raise sheet.error("The id is missing.", "Fill it in.", row, station)
            ids, rank = np.unique(texts, return_inverse=True)  # so that row order does not matter
            return as_written(ids), rank.astype(np.int32)[index, None]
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


def _of_rows(parts: timeline.Parts, keep: np.ndarray) -> timeline.Parts:
    return {name: part[keep] for name, part in parts.items()}


def _one_unit(sheet: Sheet, units: list[str | None]) -> str | None:
    if len(set(units) - {None}) > 1:
        raise sheet.error("The columns state different units.", "Set 'format.unit'.")
    return next(filter(None, units), None)


def _is_text(sheet: Sheet, column: int) -> bool:
    """Such as the observer's name, beside a column per site."""
    words = [text for text in sheet.distinct(column)[0] if headers.plain(text) not in MARKS["rain"]]
    return bool(words) and not any(re.match(r"[-+.]?\d", word) for word in words)


def _unread(sheet: Sheet, others: list[int], columns: list[int]) -> list[str]:
    unread = [sheet.header[i] for i in others if has_number(sheet, i).any()]
    if not unread:
        return []
    read = quoted([sheet.header[i] for i in columns])
    return [
        f"In {sheet.file.name}, flow is read from {read} and not from {quoted(unread)}; "
        "'format.columns.value' chooses otherwise."
    ]


def _described(sheet: Sheet, columns: list[int], in_columns: timeline.Parts) -> str:
    if in_columns:
        return "a column per " + (next(iter(in_columns)) if len(in_columns) == 1 else "date")
    return "a column per gauge" if columns[1:] else f"column '{sheet.header[columns[0]]}'"
