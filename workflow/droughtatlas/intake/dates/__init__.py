"""When a reading was taken: how dates are written, where they stand, and the step they keep."""
