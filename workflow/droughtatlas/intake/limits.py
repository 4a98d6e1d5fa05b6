"""Sizes past which an input is a mistake, refused before memory is spent on it."""

FILE_BYTES = 2_000_000_000
CELLS = 200_000_000
"""In one sheet, and in the table of every site by every time step."""
GAUGES = 50_000
FIRST_YEAR, LAST_YEAR = 1700, 2200
STORM_STEPS = 2_000_000
