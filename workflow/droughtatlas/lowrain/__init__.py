"""Low-rainfall frequency: how little rain a window of months brings once in T years."""
