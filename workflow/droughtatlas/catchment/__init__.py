"""A catchment's monthly flow from its rain: the model, its trials, and the longer record."""
