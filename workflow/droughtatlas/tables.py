"""Result tables as CSV that Excel opens correctly."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

# Excel would run a cell that starts with one of these; an apostrophe keeps it text.
_FORMULA = r"'*[=+\-@\t\r]"
_TEXT_COLUMNS = (
    "station_id",
    "name",
    "region",
    "site",
    "subbasin",
    "reason",
    "point_id",
    "nearest_station",
    "start",
    "end",
    "since",
    "note",
    "layer",
    "area",
)


def write_table(table: pd.DataFrame, path: Path, digits: int = 10) -> None:
    """Write UTF-8 with a byte-order mark, floats to `digits` significant digits, missing empty."""
    columns = [_cells(table.iloc[:, i], digits) for i in range(table.shape[1])]
    names = _guarded(pd.Series(table.columns.astype(str))).tolist()
    with path.open("wb") as file:
        pd.DataFrame(columns=names).to_csv(
            file, index=False, encoding="utf-8-sig", lineterminator="\n"
        )
        needs_quotes = any(
            column.str.contains('[,"\r\n]').any() for column in columns if column.dtype == "str"
        )
        options = pyarrow.csv.WriteOptions(
            include_header=False, quoting_style="needed" if needs_quotes else "none"
        )
        arrays = [pa.array(column, from_pandas=True) for column in columns]
        # pyarrow writes stray bytes for an empty first chunk, which `pd.concat` can leave.
        pyarrow.csv.write_csv(pa.table(arrays, names=names).combine_chunks(), file, options)


def read_table(path: Path) -> pd.DataFrame:
    """Read back what `write_table` wrote, with ids and names as text."""
    table = pd.read_csv(
        path,
        encoding="utf-8-sig",
        dtype=dict.fromkeys(_TEXT_COLUMNS, "str"),
        keep_default_na=False,
        na_values=[""],
    )
    for name in table.select_dtypes("str"):
        table[name] = unguarded(table[name])
    return table


def unguarded(text: pd.Series) -> pd.Series:
    """Text without the apostrophe that `write_table` puts before what looks like a formula."""
    return text.mask(text.str.match("'" + _FORMULA), text.str[1:])


def _guarded(text: pd.Series) -> pd.Series:
    risky = text.str.match(_FORMULA)
    return text.mask(risky, "'" + text) if risky.any() else text


def _cells(column: pd.Series, digits: int) -> pd.Series:
    if pd.api.types.is_float_dtype(column):
        return pd.Series(_rounded(column.to_numpy(dtype=float, na_value=np.nan), digits))
    if pd.api.types.is_numeric_dtype(column):
        return column
    return _guarded(column.astype("str"))


def _rounded(values: np.ndarray, digits: int) -> np.ndarray:
    size = np.abs(values)
    exponent = np.log10(size, out=np.zeros_like(size), where=np.isfinite(size) & (size > 0))
    # Powers of ten are exact up to 1e22, so the quotient prints with no stray digits.
    scale = 10.0 ** np.clip(digits - 1 - np.floor(exponent), 0, 22)
    return np.rint(values * scale) / scale + 0.0
