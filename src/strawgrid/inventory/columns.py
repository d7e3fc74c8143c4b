"""The layout of an inventory."""

INVENTORY_COLUMNS = ["scenario", "year", "region", "season", "crop", "species", "mass_kg"]


# The key in `attrs` of a table whose seasons are harvests, and not the times of burning.
FROM_PRODUCTION = "strawgrid_from_production"
