"""Other gridded inventories, as they come."""
