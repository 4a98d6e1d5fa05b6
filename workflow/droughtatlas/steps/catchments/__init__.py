"""A catchment's flow from its rain."""
