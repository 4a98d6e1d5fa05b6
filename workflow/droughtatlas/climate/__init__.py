"""Another climate: the observed record is changed, and the same library is run on it."""
