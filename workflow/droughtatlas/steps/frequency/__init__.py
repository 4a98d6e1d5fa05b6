"""Regions to tests and return levels."""
