"""The standardized index and drought events, for rainfall and streamflow alike."""
