"""Files for GEOS-Chem, through HEMCO."""

MECHANISMS = ("geos-chem",)
