"""Whose readings a sheet holds: by a column of ids, by coordinates, by headers or by its name."""

from typing import NamedTuple

import numpy as np

from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.ids import as_written, cell_id, id_in_name
from droughtatlas.intake.cells.numbers import read_numbers
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.tables.columns import ColumnFinder, ValueColumns, holds_other_variables


class Sites(NamedTuple):
    """The sites of one sheet."""

    ids: list[str]
    position: np.ndarray
    """Each cell's position among the ids."""
    are_headers: bool = False


def sites_in(
    sheet: Sheet, values: ValueColumns, finder: ColumnFinder, one_file: bool, by_sheet_name: bool
) -> Sites:
    """The site of each reading. With `by_sheet_name`, the worksheet's name may be the site's."""
    roles, layout = finder.roles(sheet.header), finder.layout
    if (station := roles.get("station")) is not None:
        texts, index = sheet.distinct(station)
        if not texts.all():
            row = int(sheet.cells[:, station].argmin())
            raise sheet.error("The id is missing.", "Fill it in.", row, station)
        ids, rank = np.unique(texts, return_inverse=True)  # so that row order does not matter
        return Sites(as_written(ids), rank.astype(np.int32)[index, None])
    if values.parts and {"lon", "lat"} <= roles.keys():
        places = read_numbers(sheet, [roles["lon"], roles["lat"]], {}, layout.decimal or ".")
        return Sites([cell_id(*place) for place in places], np.arange(len(places))[:, None])
    column, *others = values.columns
    is_one_of_many = by_sheet_name or not one_file
    if values.parts or (not others and _names_no_site(sheet, column, finder, is_one_of_many)):
        name = sheet.name if by_sheet_name else None
        found = id_in_name(sheet.file, name, layout.station_pattern, finder.known_ids)
        return Sites([found], np.zeros((1, 1), dtype=np.int32))
    names = as_written(headers.without_unit(sheet.header[i]) for i in values.columns)
    return Sites(names, np.arange(len(names), dtype=np.int32)[None, :], are_headers=True)


def _names_no_site(sheet: Sheet, column: int, finder: ColumnFinder, is_one_of_many: bool) -> bool:
    """Whether a lone column's header says only what was measured, and not where."""
    header = sheet.header[column]
    is_chosen, is_quantity = finder.layout.columns.value, finder.of_quantity([header])
    if finder.layout.station_pattern:
        return True
    if finder.quantity in ("rain", "temperature"):
        says_what = is_chosen or is_quantity or headers.unit_named(header)
        is_rain_among_others = headers.mentions_rain(header) and any(
            map(headers.names_other_than_rain, sheet.header)
        )
        return header not in finder.known_ids and bool(says_what or is_rain_among_others)
    if finder.quantity == "flow" and headers.names_kind_of_flow(header):
        return is_one_of_many or (not is_chosen and holds_other_variables(sheet.header))
    return bool(is_quantity) and is_one_of_many
