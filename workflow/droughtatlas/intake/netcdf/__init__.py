"""NetCDF files under the CF conventions."""
