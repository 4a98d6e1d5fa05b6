"""From a sheet in any layout to its readings: which columns, which rows, whose site."""
