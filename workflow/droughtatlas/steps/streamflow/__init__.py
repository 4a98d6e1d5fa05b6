"""Streamflow generators, their review, and flow droughts."""
