"""Figures, the atlas, the report and the GIS export. It draws, and computes no statistic."""
