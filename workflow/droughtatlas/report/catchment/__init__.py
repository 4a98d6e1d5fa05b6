"""The report's section on a catchment."""
