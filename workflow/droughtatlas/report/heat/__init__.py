"""The report's section on heat."""
