"""Which columns of a sheet date a reading, which name its site, and which hold it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import has_number
from droughtatlas.intake.cells.sheet import Row, Sheet
from droughtatlas.intake.cells.values import MARKS, UNITS, Quantity, unread_columns
from droughtatlas.intake.dates import date_columns
from droughtatlas.intake.dates.parsing import named_dekad
from droughtatlas.intake.dates.step_and_calendar import Parts
from droughtatlas.intake.tables import numbered
from droughtatlas.language import say
from droughtatlas.wording import listed, quoted

_LABELLED_DATE = re.compile(r"(19|20)\d\d|\d+[-/.]\d+[-/.].*")
_ROWS_PER_ID = 12


class ValueColumns(NamedTuple):
    """The columns of readings. Where they are periods, `parts` says which each one is."""

    columns: list[int]
    parts: Parts
    days: numbered.Series | None = None
    """The columns of days, where the one column of readings is their sum."""
    doubt: str = ""
    """A remark, where the columns could also be read in another way."""


@dataclass(frozen=True)
class ColumnFinder:
    """Reads headers, with the help of the config's `columns` and the station table's ids."""

    quantity: Quantity
    layout: FileFormat
    known_ids: Collection[str] = ()
    _known_roles: dict[tuple[str, ...], dict[str, int]] = field(default_factory=dict)

    def known_headers(self, row: Row) -> list[int]:
        """The header test: the row must name something that dates a reading."""
        filled = [text for text in row if text]
        is_label = len(filled) == 2 and _LABELLED_DATE.fullmatch(filled[1])
        if len(row) < 2 or not filled or is_label:  # such as "Date, 2024-01-05" above the table
            return []
        roles = self.roles(row)
        known = [*roles.values(), *self.chosen(row), *self.of_quantity(row)]
        if roles.keys() & set(date_columns.TIME_ROLES):
            return known
        if roles and len(across := date_columns.period_headers(row)) > 2:
            return known + across
        # pandas leaves the header of its index blank, be that dates or a station table's rows.
        is_indexed = not row[0] and all(row[1 : len(filled) + 1])
        is_indexed &= len(set(filled)) == len(filled)  # twins are a second row of a header
        return [0, *known] if is_indexed and not {"lon", "lat"} <= roles.keys() else []

    def roles(self, header: Row) -> dict[str, int]:
        """The column of each role, such as "station" and "date"."""
        if (roles := self._known_roles.get(tuple(header))) is not None:
            return roles
        named = {role: name for role, name in self.layout.columns if name and role != "value"}
        chosen = self.chosen(header)
        roles = {r: i for r, i in headers.find_roles(header, named).items() if i not in chosen}
        if "name" in roles:
            roles.setdefault("station", roles.pop("name"))
        if len(chosen) > 1 and "station" not in named:  # the config lists a column per site
            roles.pop("station", None)
        self._known_roles[tuple(header)] = roles
        return roles

    def chosen(self, header: Row) -> list[int]:
        """The columns that `format.columns.value` names one by one."""
        names = [name for name in self.layout.columns.value if not _is_pattern(name, header)]
        return [i for name in names for i in headers.positions(header, name)]

    def of_quantity(self, header: Row) -> list[int]:
        """The columns whose header says "rain" or "flow", whichever is being read."""
        if self.quantity == "storm":
            return []
        return [i for i, text in enumerate(header) if headers.names_quantity(text, self.quantity)]

    def is_total(self, label: str) -> bool:
        """Whether a header or an id stands for a total or a mean, and not for a site."""
        return label not in self.known_ids and headers.is_summary(label)

    def check_header(self, sheet: Sheet, roles: dict[str, int]) -> None:
        """Refuse a header that has a role twice, or lacks a column that the config names."""
        headers.refuse_twins(sheet, [i for r, i in roles.items() if r not in ("note", "flag")])
        for role, given in self.layout.columns:
            for name in given if role == "value" else filter(None, [given]):
                if not (headers.positions(sheet.header, name) or _is_pattern(name, sheet.header)):
                    remedy = f"Set 'format.columns.{role}' to one of {quoted(sheet.header, 12)}."
                    raise sheet.error(f"There is no column '{name}'.", remedy)

    def free_columns(self, sheet: Sheet, times: dict[str, int], roles: dict[str, int]) -> list[int]:
        """The columns that may hold readings. Beside dates, X and Y are sites like any other."""
        taken = {i for i in roles.values() if sheet.header[i].upper() not in ("X", "Y")}
        taken.update(times.values())
        for name in (*self.layout.where, *self.layout.prefer):
            taken.update(headers.positions(sheet.header, name))
        return [
            i
            for i, text in enumerate(sheet.header)
            if text and i not in taken and (len(text) == 1 or not headers.role_of(text))
        ]

    def value_columns(
        self, dated: Sheet, in_rows: Parts, free: list[int], has_ids: bool
    ) -> ValueColumns:
        """A column per period; or the one of readings; or one per site.

        `dated` holds the rows that have a date, and `in_rows` the parts of those dates.
        """
        header = dated.header
        listed_ids = [i for i in free if header[i] in self.known_ids and not has_ids]
        unlisted = [i for i in free if i not in listed_ids]
        series = numbered.numbered_series(dated, unlisted, in_rows)
        if patterns := [name for name in self.layout.columns.value if _is_pattern(name, header)]:
            return _series_named(dated, patterns[0], series)
        chosen = self.chosen(header)
        if chosen and not (has_ids and len(chosen) > 1):
            headers.refuse_twins(dated, chosen)
            return self._with_its_days(dated, chosen, series)
        if unlisted:
            columns, parts = date_columns.column_parts(dated, free, in_rows, self.layout)
            if columns:
                return ValueColumns(columns, parts)
        named = [] if listed_ids else self._named_for_quantity(header, free, has_ids)
        if len(named) == 1 and not chosen:
            return self._with_its_days(dated, named, series)
        if periods := [s for s in series if has_ids or numbered.cannot_be_sites(dated, s, in_rows)]:
            return self._series_of_readings(dated, periods, has_ids)
        sites = [i for i in free if not self.is_total(header[i])]
        doubt = ""
        if self.quantity == "flow":
            sites = _rivers(header, sites)
        elif self.quantity == "rain":
            sites, doubt = _gauges(header, sites, self.known_ids)
        if sites and not (has_ids or named):
            headers.refuse_twins(dated, sites)
            sites = [i for i in sites if not _is_text(dated, i)] or sites
            unknown = [i for i in sites if i not in listed_ids]
            _refuse_periods(dated, unknown, in_rows)
            if self.quantity == "rain":
                self._refuse_ids(dated, unknown, in_rows)
            return ValueColumns(sites, {}, doubt=doubt or _doubt_of_years(unknown, in_rows))
        options = quoted([header[i] for i in named or free] or header, 12)
        raise dated.error(
            f"It is not clear which column holds the readings, among {options}.",
            "Name one under 'format.columns.value'.",
        )

    def _refuse_ids(self, dated: Sheet, gauges: list[int], in_rows: Parts) -> None:
        """An id is a whole number that stays the same from row to row. No heavy rain does that."""
        cells = dated.cells[:, gauges]
        is_steady = (cells[1:] != cells[:-1]).sum(axis=0) < len(cells) // _ROWS_PER_ID
        is_daily = "day" in in_rows and not date_columns.rows_are_months(in_rows)

        def is_id(text: str) -> bool:
            is_code = text in self.layout.missing or set(text) in ({"8"}, {"9"})
            least = 101 if is_daily or text in self.known_ids else 1001
            return text.isdecimal() and int(text) >= least and not is_code

        for column in np.array(gauges, dtype=int)[is_steady].tolist():
            if all(map(is_id, texts := dated.distinct(column)[0])):
                raise dated.error(
                    f"It holds {quoted(texts, 3)} in row after row, like an id and not like rain.",
                    "If it names the gauge, give it as 'format.columns.station'. Otherwise list "
                    "the columns of rain under 'format.columns.value'.",
                    column=column,
                )

    def _named_for_quantity(self, header: Row, free: list[int], has_ids: bool) -> list[int]:
        named = [i for i in self.of_quantity(header) if i in free]
        if has_ids and len(free) == 1:
            if self.quantity == "rain" and headers.names_other_than_rain(header[free[0]]):
                return []
            unit = headers.unit_in_header(header[free[0]])
            return free if unit in UNITS[self.quantity] or self.quantity == "storm" else named
        if not has_ids and len(free) > 1:  # among sites, P and Q are sites too
            return [i for i in named if len(header[i]) > 1]
        return named

    def _with_its_days(
        self, dated: Sheet, columns: list[int], series: list[numbered.Series]
    ) -> ValueColumns:
        if self.quantity != "rain" or len(columns) > 1:
            return ValueColumns(columns, {})
        days = (s for s in series if "day" in s.parts and numbered.is_sum_of(dated, columns[0], s))
        return ValueColumns(columns, {}, next(days, None))

    def _series_of_readings(
        self, dated: Sheet, series: list[numbered.Series], has_ids: bool
    ) -> ValueColumns:
        """Beside the readings there may be a numbered column for the flag of each."""
        kinds = ("rain", "flow") if self.quantity == "storm" else (self.quantity,)
        named = [s for s in series if any(headers.names_quantity(s.pattern, k) for k in kinds)]
        numeric = [s for s in series if has_number(dated, s.columns).any()]
        likely = named or numeric or series
        if len(likely) > 1:
            raise dated.error(
                "There are several sets of numbered columns.",
                f"Set 'format.columns.value' to one of {quoted(s.pattern for s in likely)}.",
            )
        pattern, columns, parts = likely[0]
        if has_ids or not parts.keys() & {"month", "dekad"}:
            return ValueColumns(columns, parts)
        doubt = say(
            "the columns '{pattern}' are taken for the periods of a year. To confirm that, set "
            "'format.columns.value' to '{pattern}'. If they are sites, list them there.",
            pattern=pattern,
        )
        return ValueColumns(columns, parts, doubt=doubt)


def _is_pattern(name: str, header: Row) -> bool:
    return "*" in name and name not in header


def _series_named(dated: Sheet, pattern: str, series: list[numbered.Series]) -> ValueColumns:
    for candidate in series:
        if candidate.pattern.casefold() == pattern.casefold():
            return ValueColumns(candidate.columns, candidate.parts)
    patterns = quoted(candidate.pattern for candidate in series)
    raise dated.error(
        f"No columns '{pattern}' are numbered through the months, days or hours.",
        f"Set 'format.columns.value' to {f'one of {patterns}' if series else 'whole headers'}.",
    )


def holds_other_variables(header: Row) -> bool:
    """Whether a table of flows also has rain, evaporation or the like."""
    letters = {text.upper() for text in header}
    return any(map(headers.names_other_than_flow, header)) or {"P", "E", "Q"} <= letters


def _rivers(header: Row, columns: list[int]) -> list[int]:
    """In a table of several variables, only the columns of flow are sites."""
    if not holds_other_variables([header[i] for i in columns]):
        return columns
    rest = [i for i in columns if not headers.names_other_than_flow(header[i])]
    flows = [i for i in rest if headers.mentions_flow(header[i])]
    # Beside 'Weir inflow' and one column of rain, a header that is not known is another river.
    is_one_catchment = len(columns) - len(rest) > 1 or any(
        headers.names_quantity(header[i], "flow") or headers.names_kind_of_flow(header[i])
        for i in flows
    )
    return flows if flows and is_one_catchment else rest


def _gauges(header: Row, columns: list[int], known_ids: Collection[str]) -> tuple[list[int], str]:
    """The columns that are no other variable than rain, and a remark on the rest."""
    others = [
        i
        for i in columns
        if header[i] not in known_ids and headers.names_other_than_rain(header[i])
    ]
    if not others:
        return columns, ""
    rest = [i for i in columns if i not in others]
    is_one_place = len(others) > 1 and not any(header[i] in known_ids for i in rest)
    gauges = [i for i in rest if is_one_place and headers.mentions_rain(header[i])] or rest
    unread = [header[i] for i in columns if i not in gauges]
    return gauges, unread_columns("rain", [header[i] for i in gauges], unread)


def _refuse_periods(dated: Sheet, sites: list[int], in_rows: Parts) -> None:
    """Sites are not called Jan to Dec, so the rows' dates must have been misread."""
    names = [dated.header[i] for i in sites]
    if len(date_columns.named_months(names)) + sum(named_dekad(name) > 0 for name in names) > 5:
        raise dated.header_error(
            f"The columns are named for parts of a year, but the rows give {listed(in_rows)}.",
            "Head the first column with what it holds, such as year or station. If the columns "
            "are sites, list them under 'format.columns.value'.",
        )


def _doubt_of_years(sites: list[int], in_rows: Parts) -> str:
    if in_rows.keys() != {"year"} or len(sites) not in (12, 36):
        return ""
    return say(
        "{n} columns are taken for sites with a value per year. If they are, list them under "
        "'format.columns.value'. If they are the parts of a year, number them from 1 under "
        "'format.names'.",
        n=len(sites),
    )


def _is_text(sheet: Sheet, column: int) -> bool:
    """Such as the observer's name, beside a column per site."""
    words = [text for text in sheet.distinct(column)[0] if headers.plain(text) not in MARKS["rain"]]
    return bool(words) and not any(re.match(r"[-+.]?\d", word) for word in words)
