"""A reservoir's part of the report."""
