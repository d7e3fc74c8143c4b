"""Rules that scale emissions by region, crop and date, as for a burning ban."""

import geopandas as gpd
import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import month_numbers, months_of, years_in
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, listing, suggestion, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.inventory.crops import CROP, crop_name
from strawgrid.readers.regions.boundaries import region_codes
from strawgrid.readers.regions.gazetteer import PARENT, Gazetteer
from strawgrid.readers.regions.region_table import REGION, place_columns
from strawgrid.readers.tables.dates import read_dates
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.leftovers import account_for
from strawgrid.readers.tables.table import REMARKS, Table

_FACTOR = ("factor", "scale")
_EVERY = ("", "all", "*")


def day_factors(
    source: TableSource,
    keys: pd.DataFrame,
    regions: gpd.GeoDataFrame,
    dates: np.ndarray,
    country: Country,
) -> Floats:
    """A factor for each row of `keys` (region, season, crop) and local day. Rules multiply."""
    table = read_table(source, _FACTOR, "scale")
    unknown = table.other_columns([*REGION, *CROP, *_FACTOR, "start", "end", *REMARKS])
    if unknown or not len(table):
        raise InputError(
            f"{table.source} has {len(table)} rows and the columns {listing(table.cells)}. Give "
            "rules with a column factor, and any of region, zone, crop, start and end."
        )
    factors = table.ratios(column := table.require(*_FACTOR), titled=True)
    table.refuse(factors > 1e3, column, "It must lie from 0 to 1000. Correct it.")
    applies = _by_region(
        table, keys["region"], country.gazetteer, region_codes(regions)
    ) & _by_label(table, "zone", keys["region"].map(country.zones_of(regions)))
    applies &= _by_label(table, "crop", keys["crop"])
    days = _by_date(table, dates)

    account_for(table)
    scales = np.ones((len(keys), days.shape[1]))
    in_season = np.array(
        [np.isin(month_numbers(dates), months_of(season)) for season in keys["season"]]
    )
    for line, rows, on_days, factor in zip(table.cells.index, applies, days, factors, strict=True):
        scales[np.ix_(rows, on_days)] *= factor
        if not in_season[np.ix_(rows, on_days)].any():
            warn(f"{table.source}, line {line} has no effect: no such emissions are in its dates.")
    return scales


def _by_region(
    table: Table, regions: pd.Series, gazetteer: Gazetteer, codes: dict[str, str]
) -> np.ndarray:
    columns = place_columns(table)[:1] if table.find(*REGION) else []
    columns += filter(None, [table.find("code", "adcode"), table.find("name_zh")])
    if not columns:
        return np.ones((len(table), len(regions)), dtype=bool)
    names = table.cells[columns].mask(lambda cells: cells == "").bfill(axis=1).iloc[:, 0].fillna("")
    for parent in place_columns(table)[1:] if table.find(*REGION) else []:
        given = table.cells[parent] != ""
        table.refuse(given & (names == ""), parent, "Name each region in it, on a row of its own.")
        names = names.mask(given, names + PARENT + table.cells[parent])
    spelling = gazetteer.find(names, regions.unique(), codes)
    return _matches(table, columns[0], names.map(lambda name: spelling.get(name, name)), regions)


def _by_label(table: Table, name: str, labels: pd.Series) -> np.ndarray:
    column = table.find(*CROP) if name == "crop" else table.find(name)
    if column is None:
        return np.ones((len(table), len(labels)), dtype=bool)
    wanted = table.cells[column]
    if name == "crop":
        wanted = wanted.map(crop_name)
    return _matches(table, column, wanted, labels)


def _matches(table: Table, column: str, wanted: pd.Series, labels: pd.Series) -> np.ndarray:
    """Rules by rows. A blank applies to all."""
    folded = wanted.map(fold).to_numpy(dtype=str)
    found = folded[:, None] == labels.map(fold).to_numpy(dtype=str)
    found[np.isin(folded, _EVERY)] = True
    missed = ~found.any(axis=1)
    if missed.any():
        known = labels.dropna().unique()
        hint = suggestion(wanted[missed].iloc[0], known)
        table.refuse(
            missed,
            column,
            f"The inventory has no such {column}{hint}. Use a blank, or one of: {listing(known)}.",
        )
    return found


def _by_date(table: Table, dates: np.ndarray) -> np.ndarray:
    limits = {"start": np.full(len(table), dates[0]), "end": np.full(len(table), dates[-1])}
    for name, values in limits.items():
        column = table.find(name)
        if column is not None:
            given = (table.cells[column] != "").to_numpy()
            values[given] = read_dates(table.rows(given), column)
    first, last = limits.values()
    days = (dates >= first[:, None]) & (dates <= last[:, None])
    rule = f"Its dates must run forwards, and hold a day of {listing(years_in(dates))}."
    table.refuse(~days.any(axis=1), table.find("start") or table.find("end") or "", rule)
    return days
