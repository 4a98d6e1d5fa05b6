"""A network of rain gauges: its monthly totals, and what its user must be told."""
