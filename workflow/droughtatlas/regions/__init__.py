"""Group gauges into regions: features, a self-organizing map, its split, and repair."""
