"""Station tables, GIS layers, coordinate systems and coasts."""
