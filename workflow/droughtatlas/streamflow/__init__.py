"""Streamflow generators, their review, diagnostics of a record, and flow droughts."""
