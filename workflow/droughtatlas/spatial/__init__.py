"""Between the gauges: the study area, ungauged places and severity-area-frequency curves."""
