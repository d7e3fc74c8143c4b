"""Any sector: activity × factor × share of the technology × (1 - removal)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from strawgrid.common.seasons import OwnSeasons, SeasonNames, check_year
from strawgrid.common.species import DRY_MATTER, species_name
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.errors import InputError, listing
from strawgrid.inventory.burning_rates import CUSTOM
from strawgrid.inventory.chain import emitted
from strawgrid.inventory.columns import IN_SEASON
from strawgrid.inventory.crop_sums import less_sums
from strawgrid.inventory.crops import parameter_crops
from strawgrid.inventory.factors.library import Factors, FactorSource
from strawgrid.inventory.factors.table import with_technology
from strawgrid.inventory.season_column import with_seasons
from strawgrid.inventory.totals import with_country
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import read_region_table, region_column
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.leftovers import KINDS, PARTS, TIMES, account_for
from strawgrid.readers.tables.table import Table

_KEYS = ["region", "season", "crop"]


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
    check_year(year)
    names = SeasonNames().with_own(seasons)
    burnt = read_activity(activity, Factors.read(factors), year, names, DEFAULT_COUNTRY.gazetteer)
    rows = burnt.inventory(species)
    burnt.note_gaps(list(rows["species"].unique()))
    return with_country(rows)


@dataclass(frozen=True, eq=False)
class Activity:
    """Masses of fuel burnt. They stand in for a `Chain`.

    `rows` has `burnt_kg`, and the share that controls remove: in `removal_` and a species' name in
    lower case, or in `removal_` alone for all other species.
    """

    rows: pd.DataFrame
    factors: Factors

    @property
    def species(self) -> list[str]:
        return self.factors.species

    def inventory(self, species: str | Iterable[str] | None) -> pd.DataFrame:
        masses = emitted(self.rows, self.factors, species)
        removals = masses[_KEYS].merge(self.rows, how="left", on=_KEYS)
        for name in masses["species"].unique():
            removal = removals.get(f"removal_{name.casefold()}", removals.get("removal_"))
            if removal is not None and name != DRY_MATTER:
                masses["mass_kg"] *= 1 - removal.where(masses["species"] == name, 0)
        return masses.assign(timing=IN_SEASON)

    def note_gaps(self, species: Sequence[str]) -> None:
        self.factors.note_unused(species, list(self.rows["crop"].unique()))

    def renamed(self, spelling: dict[str, str]) -> Self:
        """Only these regions, under their new names."""
        rows = self.rows.assign(region=self.rows["region"].map(spelling))
        return replace(self, rows=rows.dropna(subset="region"))


def read_activity(
    activity: TableSource, factors: Factors, year: int, seasons: SeasonNames, gazetteer: Gazetteer
) -> Activity:
    table = read_region_table(activity, "activity", gazetteer).of_year(year)
    keys = pd.DataFrame({"region": region_column(table, gazetteer), "crop": parameter_crops(table)})
    fuels = keys["crop"]
    if (technology := table.find("technology")) is not None:
        keys["crop"] = with_technology(fuels, table.cells[technology])
    rows = with_seasons(table, keys, seasons)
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

    for name, shares in _removals(table, list(factors.rows["species"])).items():
        rows[f"removal_{name}"] = shares
    rows = less_sums(rows, "burnt_kg", table.source, kinds_too=True)
    account_for(
        table,
        (*TIMES, *KINDS, *PARTS, "control", "rate"),
        f"{rows['burnt_kg'].sum() / 1e3:,.6g} t burnt",
    )
    return Activity(rows.assign(scenario=CUSTOM, year=year), factors)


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
