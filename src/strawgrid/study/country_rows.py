"""The rows of a user's table that are one country's."""

from collections.abc import Sequence

import pandas as pd

from strawgrid.countries.country import Country
from strawgrid.countries.naming import iso_code, region_id, split_id
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.regions.region_table import has_places, is_total_row, place_columns
from strawgrid.readers.tables.table import Table

COUNTRY = ("country", "iso3", "country_code", "国家")


def named_countries(table: Table) -> pd.Series:
    """The ISO code that each row gives, in a column of countries or as `IND/Punjab`; or blank."""
    codes = pd.Series("", table.cells.index)
    if column := table.find(*COUNTRY):
        texts = table.cells[column]
        codes = texts.map({text: iso_code(text) or "" for text in texts.unique()})
    if column := _region_column(table):
        names = table.cells[column]
        prefixes = names.map({name: split_id(name)[0] or "" for name in names.unique()})
        codes = prefixes.where(prefixes != "", codes)
    return codes


def rows_of(
    table: Table, country: Country, countries: Sequence[Country], may_hold_others: bool
) -> Table | None:
    """One of the `countries`' rows, with plain names of regions. None if it has no row.

    A row with no region is of a nation as a whole. With no country either, it is of every nation.
    """
    codes = named_countries(table)
    column = _region_column(table)
    if column is None:
        column = "region"
        table = table.with_column(column, "")
    names = table.cells[column].map(lambda name: split_id(name)[1])
    if len(countries) > 1:
        is_bare = (codes == "") & (names != "")
        owners = {name: _owner(name, countries, table.source) for name in names[is_bare].unique()}
        codes = codes.mask(is_bare, names.map(owners))
    keep = (codes == country.iso3) | ((codes == "") & ((names == "") | (len(countries) == 1)))
    others = set(codes) - {"", *(each.iso3 for each in countries)}
    if others and not may_hold_others:
        warn(f"{table.source}: the rows of {listing(sorted(others))} are not of this run.")
    if keep.any():
        return table.with_column(column, names.mask(names == "", country.name)).rows(keep)
    if len(countries) > 1:
        return None
    raise InputError(f"{table.source} has no row of {country.name}. Check it and --country.")


def _region_column(table: Table) -> str | None:
    if has_places(table):
        return place_columns(table)[0]
    return None


def _owner(name: str, countries: Sequence[Country], source: str) -> str:
    """The code of the one country that a name is, or is a province of."""
    if is_total_row(name):
        return ""
    choices = {}
    for country in countries:
        if iso_code(name) == country.iso3:
            choices[country.iso3] = country.iso3
        elif province := country.gazetteer.standard(name):
            choices[region_id(country.iso3, province)] = country.iso3
    if len(choices) == 1:
        return choices.popitem()[1]
    if choices:
        raise InputError(
            f"{source} has {name!r}, which could be {' or '.join(choices)}. Write one of these, or "
            "add a column 'country'."
        )
    raise InputError(
        f"{source} has {name!r}, which is no province of the run's countries. Correct the name, or "
        "add a column 'country'."
    )
