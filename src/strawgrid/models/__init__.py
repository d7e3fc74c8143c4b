"""Files for GEOS-Chem, WRF-Chem and CMAQ."""
