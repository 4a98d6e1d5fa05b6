"""The report on scenarios and on the stress test."""
