"""CF NetCDF."""
