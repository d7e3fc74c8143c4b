"""The `species` column of a table."""

import pandas as pd

from strawgrid.common.species import species_name
from strawgrid.errors import warn
from strawgrid.readers.tables.table import Table

SPECIES = ("species", "pollutant", "污染物", "物种")


def species_column(table: Table) -> pd.Series:
    """Standard species names, with the first spelling for those that differ only in case."""
    column = table.require(*SPECIES)
    table.text(column)
    rule = "Name a species with Latin letters and digits, as PM25."
    names = table.converted(column, species_name, rule)
    if (table.cells[column] == "Co").any() and not (names == "CO").any():
        warn(f"{table.source}: Co is read as cobalt. Write CO for carbon monoxide.")
    return names.groupby(names.str.casefold()).transform("first")
