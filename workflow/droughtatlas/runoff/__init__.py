"""Storm runoff from a cascade of linear reservoirs with noisy rain (Lee, Chen and Tan, 1998)."""
