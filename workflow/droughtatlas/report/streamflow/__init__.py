"""A flow generator's part of the report."""
