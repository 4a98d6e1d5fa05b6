"""Agency formats that no general rule can read, rewritten as plain tables."""
