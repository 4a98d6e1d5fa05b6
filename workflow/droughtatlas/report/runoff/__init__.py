"""A storm's part of the report."""
