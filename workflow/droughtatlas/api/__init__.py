"""The top-level calls: they check their arguments, and speak pandas to the layers beneath."""
