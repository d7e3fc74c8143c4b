"""Region totals that were worked out elsewhere."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import OwnSeasons, check_year, own_seasons
from strawgrid.common.species import LONG_NAMES, select_species, species_name
from strawgrid.common.units import MASS_UNITS
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.inventory.burning_rates import CUSTOM
from strawgrid.inventory.columns import INVENTORY_COLUMNS
from strawgrid.inventory.crop_sums import less_sums
from strawgrid.inventory.crops import ALL_CROPS, CROP, crop_name, listed_crop
from strawgrid.inventory.season_column import MONTH, SEASON, with_seasons
from strawgrid.inventory.species_column import SPECIES, species_column
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import REGION, read_region_table, region_column
from strawgrid.readers.tables.delimited import TableSource
from strawgrid.readers.tables.headers import is_like_a_mass, split_header
from strawgrid.readers.tables.leftovers import KINDS, PARTS, TIMES, account_for, quantity_columns
from strawgrid.readers.tables.table import REMARKS, UNIT, YEAR, Table

_MASS = ("mass", "emissions", "emission", "value", "排放量")


@dataclass(frozen=True, eq=False)
class Totals:
    """What stands in for a `Chain` where masses are given. `read` takes the species."""

    read: Callable[[Iterable[str] | None], pd.DataFrame]
    species_known: Callable[[], list[str]]
    spelling: Mapping[str, str] | None = None

    @property
    def species(self) -> list[str]:
        return self.species_known()

    def inventory(self, species: Iterable[str] | None) -> pd.DataFrame:
        rows = self.read(species)
        if self.spelling is None:
            return rows
        return rows.assign(region=rows["region"].map(self.spelling)).dropna(subset="region")

    def renamed(self, spelling: dict[str, str]) -> Self:
        """Only these regions, under their new names."""
        if self.spelling is not None:
            spelling = {old: spelling[new] for old, new in self.spelling.items() if new in spelling}
        return replace(self, spelling=spelling)


def read_emissions(
    source: TableSource,
    *,
    year: int = DEFAULT_YEAR,
    scenario: str | None = None,
    species: str | Iterable[str] | None = None,
    seasons: OwnSeasons | None = None,
) -> pd.DataFrame:
    """Read region totals into the table that `build_inventory` returns.

    Parameters
    ----------
    source
        A file or DataFrame. Long: `region`, `species`, `mass`, `unit`. Wide: `region` and a column
        per species, with the unit in its header. Either may have `season` or `month`, `crop`,
        `year` and `scenario`. With no season or month, a total is for the whole year.
    year, scenario
        Which rows to take, where the table has such a column.
    species
        Which species to take; by default, all.
    seasons
        Your own, by their first and last month: `"rabi=4-5,dry=11-2"`.

    Examples
    --------
    >>> totals = pd.DataFrame({"region": ["Anhui"], "PM2.5 (t)": [2.5]})
    >>> read_emissions(totals).iloc[0, 2:].to_dict()
    {'region': 'Anhui', 'season': 'year', 'crop': 'all', 'species': 'PM25', 'mass_kg': 2500.0}
    """
    return read_totals(source, year, scenario, seasons, DEFAULT_COUNTRY.gazetteer, species)


def read_totals(
    source: TableSource,
    year: int,
    scenario: str | None,
    seasons: OwnSeasons | None,
    gazetteer: Gazetteer,
    species: str | Iterable[str] | None,
) -> pd.DataFrame:
    check_year(year)
    table = read_region_table(source, "emissions", gazetteer).of_year(year)
    table, scenario = _of_scenario(table, scenario)
    keys = region_column(table, gazetteer).to_frame("region")
    crop_column = table.find(*CROP)
    if crop_column is not None:
        keys["crop"] = table.text(crop_column).map(listed_crop)
    if table.find(*SPECIES):
        keys["species"] = species_column(table)
    rows = with_seasons(table, keys, own_seasons(seasons))
    if "species" in rows:
        rows["mass_kg"] = table.kilograms(table.require(*_MASS))
    else:
        rows = _from_wide(table, rows)
    rows = rows.reset_index(drop=True)
    if crop_column is not None:
        rows = less_sums(rows, "mass_kg", table.source, kinds_too=True)
        rows = rows.assign(crop=rows["crop"].map(crop_name))
        rows = rows.groupby([*rows.columns.drop("mass_kg")], sort=False, as_index=False).sum()
    rows = rows[
        ~rows["species"].str.fullmatch("(?i)(sub|grand_)?total|sum|all")
        | (rows["species"].nunique() < 2)
    ]
    sums = rows.groupby("species", sort=False)["mass_kg"].sum()
    total = listing(f"{name} {kg / 1e3:,.6g} t" for name, kg in sums.items())
    account_for(table, (*TIMES, *KINDS, *PARTS), total)
    wanted = "all" if species is None else species
    chosen = select_species(wanted, list(rows["species"].unique()), table.source)
    _warn_of_gaps(rows, chosen, table.source)
    rows = rows[rows["species"].isin(chosen)].assign(scenario=scenario, year=year)
    if crop_column is None:
        rows["crop"] = ALL_CROPS
    return rows[INVENTORY_COLUMNS].reset_index(drop=True)


def _of_scenario(table: Table, scenario: str | None) -> tuple[Table, str]:
    column = table.find("scenario")
    if column is None:
        if scenario is not None:
            warn(
                f"{table.source} has no column 'scenario', so --scenario {scenario} has no effect."
            )
        return table, CUSTOM
    labels = table.text(column)
    names = list(labels.groupby(labels.map(fold), sort=False).first())
    if scenario is None and len(names) > 1:
        raise InputError(
            f"{table.source} has the scenarios {listing(names)}. Set --scenario to one."
        )
    chosen = names[0] if scenario is None else choose("--scenario", scenario, names)
    return table.rows(labels.map(fold) == fold(chosen)), chosen


def _from_wide(table: Table, keys: pd.DataFrame) -> pd.DataFrame:
    taken = [*REGION, *YEAR, *UNIT, *SEASON, *MONTH, *CROP, *REMARKS, "scenario"]
    columns = quantity_columns(table, taken)
    texts = [re.sub(r"(?i)[ _]*(emissions?|排放量)$", "", split_header(c)[0]) or c for c in columns]
    names = [species_name(text) or "" for text in texts]
    for text, column in zip(texts, columns, strict=True):
        first, *rest = text.split()
        if rest and species_name(first) in LONG_NAMES and is_like_a_mass(" ".join(rest)):
            raise InputError(
                f"{table.source}: the unit of the column {column!r} is not known. Use {MASS_UNITS}."
            )
    table.roles.update(zip(columns, names, strict=True))
    if "cobalt" in names and "CO" not in names:
        warn(f"{table.source}: Co is read as cobalt. Write CO for carbon monoxide.")
    folded = {name.casefold() for name in names}
    if not names or "" in names or len(folded) < len(names) or folded & set(_MASS):
        raise InputError(
            f"{table.source} has the columns {listing(table.cells)}. It needs one column for each "
            "species, such as 'PM25 (t)', or the columns species, mass and unit."
        )
    parts = [
        keys.assign(species=name, mass_kg=table.kilograms(column))
        for name, column in zip(names, columns, strict=True)
    ]
    return pd.concat(parts)


def _warn_of_gaps(rows: pd.DataFrame, species: list[str], source: str) -> None:
    present = set(zip(rows["region"], rows["species"], strict=True))
    regions = rows["region"].unique()
    gaps = [f"{s} in {region}" for region in regions for s in species if (region, s) not in present]
    if gaps:
        warn(f"{source} has no row for {listing(gaps)}. These are taken as zero.")


def as_inventory(source: TableSource, year: int) -> pd.DataFrame:
    """An inventory as it is, and any other table as `read_emissions` reads it."""
    if isinstance(source, pd.DataFrame) and (
        "mass_kg" in source
        or not any(split_header(str(name))[1] or name == "unit" for name in source)
    ):
        return source
    return read_emissions(source, year=year)
