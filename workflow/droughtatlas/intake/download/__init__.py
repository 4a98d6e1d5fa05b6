"""Taiwan's gauges from the web, kept in a cache and written as plain files."""
