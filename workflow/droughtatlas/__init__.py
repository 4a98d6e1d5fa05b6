"""Regional drought frequency, stochastic streamflow and reservoir yield."""
