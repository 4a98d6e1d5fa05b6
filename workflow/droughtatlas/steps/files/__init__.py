"""The files that steps hand to each other."""
