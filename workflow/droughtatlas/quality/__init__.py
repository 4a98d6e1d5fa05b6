"""Statistical screening: readings that are unlikely to be true, and records that are not steady."""
