"""Gauge files to tidy tables."""
