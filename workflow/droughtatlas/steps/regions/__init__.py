"""Gauges to regions."""
