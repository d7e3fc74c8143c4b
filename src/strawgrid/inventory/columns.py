"""The layout of an inventory."""

INVENTORY_COLUMNS = ["scenario", "year", "region", "season", "crop", "species", "mass_kg"]
