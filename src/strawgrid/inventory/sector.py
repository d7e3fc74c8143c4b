"""Any sector: activity × factor × share of the technology × (1 - removal)."""

from collections.abc import Iterable

import pandas as pd

from strawgrid.common.seasons import OwnSeasons, check_year, own_seasons
from strawgrid.common.species import species_name
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.errors import InputError, listing
from strawgrid.inventory.burning_rates import CUSTOM
from strawgrid.inventory.chain import emitted
from strawgrid.inventory.crop_sums import less_sums
from strawgrid.inventory.crops import parameter_crops
from strawgrid.inventory.factors.library import FactorSource, read_factors
from strawgrid.inventory.factors.table import with_technology
from strawgrid.inventory.season_column import with_seasons
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import read_region_table, region_column
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.leftovers import KINDS, PARTS, TIMES, account_for
from strawgrid.readers.tables.table import Table


def sector_inventory(
    activity: TableSource,
    factors: FactorSource,
    *,
    year: int = DEFAULT_YEAR,
    species: str | Iterable[str] | None = None,
    seasons: OwnSeasons | None = None,
) -> pd.DataFrame:
    """Emissions from masses of fuel burnt, in the table that `build_inventory` returns.

    Parameters
    ----------
    activity
        Columns `region`, `fuel` (or `crop`) and `activity`, a mass. Optionally `technology` with
        its `share` of that fuel; `removal`, or one for a species, as `removal_SO2`; and `season`.
    factors
        As for `read_factors`. They may have a column `technology` too.

    Examples
    --------
    >>> activity = pd.DataFrame({"region": ["Henan"], "fuel": "coal", "activity (t)": 1000})
    >>> factors = pd.DataFrame({"species": ["SO2"], "factor (g/kg)": 8})
    >>> sg.sector_inventory(activity, factors)["mass_kg"].item()
    8000.0
    """
    return burnt_inventory(activity, factors, year, seasons, DEFAULT_COUNTRY.gazetteer, species)


def burnt_inventory(
    activity: TableSource,
    factors: FactorSource,
    year: int,
    seasons: OwnSeasons | None,
    gazetteer: Gazetteer,
    species: str | Iterable[str] | None,
) -> pd.DataFrame:
    check_year(year)
    table = read_region_table(activity, "activity", gazetteer).of_year(year)
    keys = pd.DataFrame({"region": region_column(table, gazetteer), "crop": parameter_crops(table)})
    fuels = keys["crop"]
    if (technology := table.find("technology")) is not None:
        keys["crop"] = with_technology(fuels, table.cells[technology])
    rows = with_seasons(table, keys, own_seasons(seasons))
    rows["burnt_kg"] = table.kilograms(table.require("activity", "burnt", "mass"))
    if (
        share := table.find("share", "technology_share", "fraction", "proportion", "penetration")
    ) is not None:
        sums = (
            pd.Series(table.shares(share), rows.index)
            .groupby([rows["region"], rows["season"], fuels])
            .transform("sum")
        )
        table.refuse(
            abs(sums - 1) > 0.011, share, "The shares of a fuel's technologies must add up to 1."
        )
        rows["burnt_kg"] *= table.shares(share)

    removals = _removals(table, list(read_factors(factors)["species"]))
    kept = less_sums(rows, "burnt_kg", table.source, kinds_too=True).index
    rows = rows.loc[kept]
    removals = {name: shares[table.cells.index.isin(kept)] for name, shares in removals.items()}
    account_for(
        table,
        (*TIMES, *KINDS, *PARTS, "control", "rate"),
        f"{rows['burnt_kg'].sum() / 1e3:,.6g} t burnt",
    )
    inventory = emitted(rows.assign(scenario=CUSTOM, year=year), factors, species)
    keyed = pd.MultiIndex.from_frame(rows[["region", "season", "crop"]])
    source_row = keyed.get_indexer(
        pd.MultiIndex.from_frame(inventory[["region", "season", "crop"]])
    )
    for name, rows_of in inventory.groupby("species").indices.items():
        removal = removals.get(name.casefold(), removals.get(""))
        if removal is not None:
            inventory.loc[rows_of, "mass_kg"] *= 1 - removal[source_row[rows_of]]
    return inventory


def _removals(table: Table, known: list[str]) -> dict:
    """By species, in lower case; under "" for all the others."""
    removals = {}
    for header in table.cells:
        word, _, rest = split_header(header)[0].replace(" ", "_").partition("_")
        if word.casefold() == "removal":
            name = (species_name(rest) or "").casefold()
            if name and name not in map(str.casefold, known):
                raise InputError(
                    f"{table.source} has {header}, and the factors only "
                    f"{listing(dict.fromkeys(known))}. Correct it."
                )
            table.roles[header] = "removal"
            removals[name] = table.shares(header, blank=0)
    return removals
