"""The layout of an inventory."""

MASS_COLUMNS = ["scenario", "year", "region", "season", "crop", "species", "mass_kg"]
# `country` is an ISO code, or blank. `timing` says when in the year a row's mass burns.
INVENTORY_COLUMNS = [*MASS_COLUMNS, "country", "timing"]

AFTER_HARVEST = "after-harvest"
IN_SEASON = "harvest"
ALL_YEAR = "year"
TIMINGS = (AFTER_HARVEST, IN_SEASON, ALL_YEAR)
