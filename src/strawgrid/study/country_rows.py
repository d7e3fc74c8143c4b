"""The rows of a user's table that are one country's."""

from strawgrid.countries.country import Country
from strawgrid.readers.regions.region_table import REGION
from strawgrid.readers.tables.headers import header_key
from strawgrid.readers.tables.table import Table


def rows_of(table: Table, country: Country) -> Table:
    """The table with a column of regions. A table with none is of the nation as a whole."""
    if country.national is None or any(header_key(name) in REGION for name in table.cells):
        return table
    return table.with_column("region", country.name)
