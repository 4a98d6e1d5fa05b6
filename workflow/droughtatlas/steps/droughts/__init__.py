"""Rainfall to SPI and drought events."""
