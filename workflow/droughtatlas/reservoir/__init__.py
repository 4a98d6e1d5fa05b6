"""Reservoir storage and yield: sizing, rule curves, and operation on a record or an ensemble."""
