"""From the gauges to the area between them."""
