"""Open a file, whatever it was saved as, and find the tables in it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from droughtatlas.errors import InputError
from droughtatlas.intake import limits
from droughtatlas.intake.agencies import cwa_xml_rows, ghcn_rows, is_ghcn
from droughtatlas.intake.aligned import aligned_rows, words
from droughtatlas.intake.decoding import encoding_of
from droughtatlas.intake.sheet import HEAD_ROWS, HeaderTest, Row, Sheet, build_sheet, find_header

# The comma is last, because it also stands inside numbers.
_SEPARATORS = "\t;|,，"
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
}


def read_sheets(
    file: Path,
    test: HeaderTest,
    missing_header: InputError,
    encoding: str | None = None,
    worksheet: str | None = None,
) -> tuple[list[Sheet], list[str]]:
    """The tables in `file` whose header passes `test`, and the names of the other worksheets."""
    data = _read_bytes(file)
    if data.startswith(b"PK\3\4"):
        tables = _worksheets(file, data, worksheet)
    elif data.startswith(b"PAR1"):
        tables = {None: _parquet_rows(file, data)}
    elif data.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<?xml", b"<cw")):
        tables = {None: cwa_xml_rows(file, data)}
    else:
        lines = io.TextIOWrapper(io.BytesIO(data), encoding_of(data, file, encoding))
        head = list(islice(lines, HEAD_ROWS))
        if is_ghcn(head):
            tables = {None: ghcn_rows(file, chain(head, lines))}
        elif sheet := _text_sheet(file, head, lines, test):
            return [sheet], []
        else:
            raise _with_first_row(missing_header, file, head)
    sheets, others, seen = [], [], []
    for name, rows in tables.items():
        top = list(islice(rows, HEAD_ROWS))
        if (header_at := find_header(top, test)) is not None:
            sheets.append(build_sheet(file, name, chain(top, rows), header_at))
        elif any(map(any, top)):
            others.append(str(name))
            seen += [", ".join(row) for row in top if any(row)]
    if not sheets:
        raise _with_first_row(missing_header, file, seen)
    return sheets, others


def _read_bytes(file: Path) -> bytes:
    try:
        _check_size(file, file.stat().st_size)
        data = file.read_bytes()
    except OSError as error:
        raise InputError(
            f"It cannot be read ({error.strerror}).",
            "Check the path; in a config it is relative to the config file.",
            file=file,
        ) from None
    for start, kind in _UNREADABLE.items():
        if data.startswith(start):
            raise InputError(f"This is {kind}.", "Save the table as .xlsx or CSV.", file=file)
    return data


def _check_size(file: Path, size: int) -> None:
    if size > limits.FILE_BYTES:
        limit = f"{limits.FILE_BYTES / 1e9:g} GB"
        raise InputError(f"It holds over {limit}.", "Split it into several files.", file=file)


def _with_first_row(error: InputError, file: Path, lines: list[str]) -> InputError:
    first = next((line.strip() for line in lines if line.strip()), None)
    if first is None:
        return InputError("The file is empty.", "Export it again, or remove it.", file=file)
    return InputError(f"{error.cause} The file begins {first[:80]!r}.", error.remedy, file=file)


def _text_sheet(file: Path, head: list[str], rest: Iterable[str], test: HeaderTest) -> Sheet | None:
    """The separator is the one under which a header appears."""
    for separator in _SEPARATORS:
        if not any(separator in line for line in head):
            continue
        try:
            header_at = find_header(
                csv.reader(head, delimiter=separator, skipinitialspace=True), test
            )
        except csv.Error:
            continue
        if header_at is not None:
            rows = _delimited_rows(file, chain(head, rest), separator)
            return build_sheet(file, None, rows, header_at, separator)
    header_at = find_header(map(words, head), test)
    if header_at is None:
        return None
    return build_sheet(file, None, aligned_rows([*head, *rest], header_at), header_at)


def _delimited_rows(file: Path, lines: Iterable[str], separator: str) -> Iterator[Row]:
    # Strict, or one stray quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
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


def _worksheets(file: Path, data: bytes, wanted: str | None) -> dict[str | None, Iterator[Row]]:
    import openpyxl

    try:
        _check_size(
            file, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).filelist)
        )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            tables = {}
            for sheet in book.worksheets:
                if wanted is None or sheet.title.casefold() == wanted.casefold():
                    sheet.reset_dimensions()  # some programs state a size that is too small
                    tables[sheet.title] = list(sheet.values)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"This is no readable .xlsx workbook ({error}).",
            "Save the table again as .xlsx or CSV.",
            file=file,
        ) from None
    if not tables:
        remedy = f"Set 'format.sheet' to one of: {', '.join(book.sheetnames)}."
        raise InputError(f"There is no sheet '{wanted}'.", remedy, file=file)
    return {name: ([_text(v) for v in row] for row in rows) for name, rows in tables.items()}


def _text(value: object) -> str:
    if isinstance(value, float):
        # Excel keeps 15 digits. A fourth decimal keeps 1.234 from being taken for 1234.
        return re.sub(r"^-?[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", f"{value:.15g}")
    return "" if value is None else str(value)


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
