"""Storm rain to hydrographs."""
