"""Storage, yield and reliability of reservoirs."""
