"""Open a file, whatever it was saved as, and find the tables in it."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

from droughtatlas.errors import InputError, located_at
from droughtatlas.intake import limits
from droughtatlas.intake.agencies import noaa
from droughtatlas.intake.agencies.cwa_xml import cwa_xml_rows
from droughtatlas.intake.agencies.noaa import ghcn_rows, is_ghcn
from droughtatlas.intake.cells.sheet import (
    HEAD_ROWS,
    HeaderTest,
    Row,
    Sheet,
    build_sheet,
    clean,
    find_header,
)
from droughtatlas.intake.files.aligned import aligned_rows, words
from droughtatlas.intake.files.decoding import encoding_of
from droughtatlas.intake.files.preview import likeliest_split, split_line, with_first_rows
from droughtatlas.intake.files.workbooks import counts_from_1904, worksheets

# The comma is last, because it also stands inside numbers.
_SEPARATORS = "\t;|,，"
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_NO_TABLE = {
    (b"\x1f\x8b",): ("This is a compressed file.", "Unpack it."),
    (b"%PDF",): ("This is a PDF.", "Save the table as .xlsx or CSV."),
    (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF"): (
        "This is NetCDF or HDF.",
        "NetCDF is read as 'records', from a file whose name ends in .nc.",
    ),
}


@dataclass(frozen=True)
class _HeaderSearch:
    """How a table's header is found: by a test, below `skip_rows`, or given as `names`."""

    test: HeaderTest
    skip_rows: int | None = None
    names: Sequence[str] = ()

    @property
    def skipped(self) -> int:
        return self.skip_rows or 0

    def position(self, head: Iterable[Row]) -> int | None:
        """The header's row in the file, given the first rows below those that are skipped."""
        if self.names:
            return self.skipped if self._names_fit(head) else None
        rows = iter(head)
        first = [clean(cell) for cell in next(rows, [])]
        if self.skip_rows is not None and self.test(first):
            return self.skipped
        found = find_header(chain([first], rows), self.test)
        return None if found is None else self.skipped + found

    def _names_fit(self, head: Iterable[Row]) -> bool:
        rows = [cells for row in head if any(cells := [*map(clean, row)])]
        width = len(self.names)
        fits = [len(r) >= width and not any(r[width:]) for r in rows if not r[0].startswith("#")]
        return sum(fits) > len(fits) / 4

    def sheet(
        self, file: Path, name: str | None, rows: Iterable[Row], at: int, separator: str | None
    ) -> Sheet:
        if not self.names:
            return build_sheet(file, name, rows, at, separator)
        rows = iter(rows)
        sheet = build_sheet(file, name, chain(islice(rows, at), [self.names], rows), at, separator)
        return replace(sheet, rows=sheet.rows - 1)  # the header is no row of the file


def read_sheets(
    file: Path,
    test: HeaderTest,
    missing_header: InputError,
    encoding: str | None = None,
    worksheet: str | None = None,
    skip_rows: int | None = None,
    names: Sequence[str] = (),
) -> tuple[list[Sheet], list[str]]:
    """The tables in `file` whose header passes `test`, and the names of the other worksheets.

    `skip_rows` and `names` are those of the format. They hold for text files and workbooks.
    """
    search, own_header = _HeaderSearch(test, skip_rows, names), _HeaderSearch(test)
    with located_at(file=file):
        data = _read_bytes(file)
        if data.startswith(_WORKBOOKS):
            sheets, others = _sheets(file, worksheets(data, worksheet), search, missing_header)
            from_1904 = counts_from_1904(data)
            return [replace(sheet, from_1904=from_1904) for sheet in sheets], others
        if data.startswith(b"PAR1"):
            return _sheets(file, {None: _parquet_rows(file, data)}, own_header, missing_header)
        if data.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<?xml", b"<cw")):
            return _sheets(file, {None: cwa_xml_rows(file, data)}, own_header, missing_header)
        lines = io.TextIOWrapper(io.BytesIO(data), encoding_of(data, file, encoding))
        head = list(islice(lines, search.skipped + HEAD_ROWS))
        if is_ghcn(head):
            rows = ghcn_rows(file, chain(head, lines))
            return _sheets(file, {None: rows}, own_header, missing_header)
        if not names and not skip_rows and head and noaa.lacks_its_header(head[0]):
            search = _HeaderSearch(test, names=noaa.ROW_NAMES)
        if sheet := _text_sheet(file, head, lines, search):
            return [sheet], []
        raise with_first_rows(missing_header, likeliest_split(head, _SEPARATORS))


def _sheets(
    file: Path,
    tables: dict[str | None, Iterator[Row]],
    search: _HeaderSearch,
    missing_header: InputError,
) -> tuple[list[Sheet], list[str]]:
    sheets, others = [], {}
    for name, rows in tables.items():
        top = list(islice(rows, search.skipped + HEAD_ROWS))
        if (header_at := search.position(top[search.skipped :])) is not None:
            sheets.append(search.sheet(file, name, chain(top, rows), header_at, None))
        elif any(cell != "" for row in top for cell in row):
            others[str(name)] = top
    if not sheets:
        longest: list[Row] = max(others.values(), key=len, default=[])
        raise with_first_rows(missing_header, longest)
    return sheets, list(others)


def _read_bytes(file: Path) -> bytes:
    try:
        limits.refuse_large_file(file.stat().st_size)
        data = file.read_bytes()
    except OSError as error:
        raise InputError(
            f"It cannot be read ({error.strerror}).",
            "Check the path; in a config it is relative to the config file.",
        ) from None
    if message := next((text for start, text in _NO_TABLE.items() if data.startswith(start)), None):
        raise InputError(*message)
    return data


def _text_sheet(
    file: Path, head: list[str], rest: Iterable[str], search: _HeaderSearch
) -> Sheet | None:
    """The separator is the one under which a header appears."""
    skipped, below = head[: search.skipped], head[search.skipped :]
    text = "".join(below)
    for separator in _SEPARATORS:
        if separator not in text:
            continue
        try:
            header_at = search.position(
                csv.reader(below, delimiter=separator, skipinitialspace=True)
            )
        except csv.Error:
            continue
        if header_at is not None:
            titles = [split_line(line, separator) for line in skipped]
            rows = _delimited_rows(file, chain(below, rest), separator, len(skipped))
            if separator == "\t" and not search.names:
                rows = _without_padding(rows, below[header_at - len(skipped) :])
            return search.sheet(file, None, chain(titles, rows), header_at, separator)
    header_at = search.position(map(words, below))
    if header_at is None:
        return None
    rows = aligned_rows([*head, *rest], header_at, len(search.names) or None)
    return search.sheet(file, None, rows, header_at, None)


def _without_padding(rows: Iterator[Row], lines: list[str]) -> Iterator[Row]:
    """A header, the first of `lines`, may have further tabs to stand over its columns on screen."""
    header, *body = (line.rstrip("\r\n").split("\t") for line in lines[:50])
    kept = [i for i, text in enumerate(header) if text.strip() or i == 0]
    fitting = sum(len(cells) == len(kept) for cells in body)
    if kept[-1] < len(kept) or fitting <= len(body) / 2:
        return rows
    return (
        [row[i] for i in kept] if len(row) == len(header) and _are_blank(row, kept) else row
        for row in rows
    )


def _are_blank(row: Row, but: list[int]) -> bool:
    return not any(text.strip() for i, text in enumerate(row) if i not in but)


def _delimited_rows(file: Path, lines: Iterable[str], separator: str, done: int) -> Iterator[Row]:
    # Strict, or one stray quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            done += 1
            yield row
    except csv.Error:
        raise InputError(
            "A quoted cell does not end where it should.",
            'Remove the stray quotation mark (").',
            file=file,
            place=f"row {done + 1}",
        ) from None


def _parquet_rows(file: Path, data: bytes) -> Iterator[Row]:
    import pyarrow as pa
    import pyarrow.parquet

    try:
        table = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        unnamed = "__index_level_0__"  # what pandas calls an index that has no name
        yield [
            ("date" if pa.types.is_temporal(f.type) else "index") if f.name == unnamed else f.name
            for f in table.schema_arrow
        ]
        for batch in table.iter_batches(max(1, 1_000_000 // len(table.schema_arrow))):
            columns = [column.cast(pa.string()).fill_null("").to_pylist() for column in batch]
            yield from zip(*columns, strict=True)
    except (pa.ArrowException, OSError) as error:
        cause = f"This is no readable Parquet table ({error})."
        raise InputError(cause, "Export it again, with plain columns.", file=file) from None
