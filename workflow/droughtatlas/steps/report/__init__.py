"""The sections of all stages as one report."""
