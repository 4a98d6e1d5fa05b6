"""Potential evaporation from temperature, and the SPEI that follows from it."""
