"""A table as text cells, and what its headers, numbers, marks and ids mean."""
