"""Readings as flat arrays, whatever file they came from: their units, and their joining."""
