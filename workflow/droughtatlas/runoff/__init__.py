"""Storm runoff from a cascade of stores with noisy rain, after Lee, Chen and Tan (1998)."""
