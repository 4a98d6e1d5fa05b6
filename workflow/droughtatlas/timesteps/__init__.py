"""Time steps: on real dates (`dates`), in a year of 365 days (`year`), and from fine to coarse."""
