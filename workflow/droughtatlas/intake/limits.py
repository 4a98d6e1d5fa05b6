"""Sizes past which an input is a mistake, refused before memory is spent on it."""

from droughtatlas.errors import InputError

FILE_BYTES = 2_000_000_000
CELLS = 200_000_000
"""In one sheet, and in the table of every site by every time step."""
WORKSHEET_CELLS = 80_000_000
"""About what a workbook of `FILE_BYTES` can hold."""
GAUGES = 50_000
FIRST_YEAR, LAST_YEAR = 1700, 2200
STORM_STEPS = 2_000_000


def refuse_large_file(size: int) -> None:
    """Refuse a file of `size` bytes if that is over the limit."""
    if size > FILE_BYTES:
        raise InputError(f"It holds over {FILE_BYTES / 1e9:g} GB.", "Split it into several files.")
