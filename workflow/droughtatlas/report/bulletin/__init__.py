"""The month's bulletin: where drought stands and what comes next, on one printed page."""
