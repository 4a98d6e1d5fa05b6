"""Files as teams keep them, to tidy tables. What is unlikely in them is found by `quality`.

A file is opened (`files`) into sheets of text cells (`cells`). A sheet's layout (`tables`) and its
dates (`dates`) give flat readings (`series`), as a NetCDF file does (`netcdf`). `records` does all
that for a list of files. On it stands a reader for each kind of input: `rain`, `flow`, `storm` and
the other modules of this folder. `places` reads stations and GIS layers, and `download` fetches.

Where something new goes:

- a word for a header, a unit or a missing value: `cells`
- a way to write a date or a time: `dates/parsing.py`
- a way to lay out rows and columns: `tables`
- a type of file: a module in `files` that yields rows, called from `files/opening.py`
- one agency's own format, if no general rule can read it: a module in `agencies` that rewrites it
  as a plain table
- a kind of input: a module here, on `records.read_blocks` or `files.small_tables.read_columns`

Add a small invented file for it to `tests/intake/cases`.
"""
