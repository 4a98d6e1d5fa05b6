"""The results for a GIS: vector layers and rasters."""
