"""Scenarios, and the stress test."""
