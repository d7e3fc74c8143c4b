"""Region totals that were worked out elsewhere."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import OwnSeasons, SeasonNames, check_year
from strawgrid.common.species import LONG_NAMES, select_species, species_name
from strawgrid.common.units import MASS_UNITS
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.countries.naming import iso_code
from strawgrid.errors import InputError, choose, listing, no_effect, warn
from strawgrid.inventory.burning_rates import CUSTOM
from strawgrid.inventory.columns import IN_SEASON, INVENTORY_COLUMNS, TIMINGS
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
    """Masses that a user gives. They stand in for a `Chain`. `rows` has every species."""

    rows: pd.DataFrame
    label: str

    @property
    def species(self) -> list[str]:
        return list(self.rows["species"].unique())

    def inventory(self, species: str | Iterable[str] | None) -> pd.DataFrame:
        if species is None:
            return self.rows
        chosen = select_species(species, self.species, self.label)
        return self.rows[self.rows["species"].isin(chosen)].reset_index(drop=True)

    def note_gaps(self, species: Sequence[str]) -> None:
        present = set(zip(self.rows["region"], self.rows["species"], strict=True))
        gaps = [
            f"{name} in {region}"
            for region in self.rows["region"].unique()
            for name in species
            if (region, name) not in present
        ]
        if gaps:
            warn(f"{self.label} has no row for {listing(gaps)}. These are taken as zero.")

    def renamed(self, spelling: dict[str, str]) -> Self:
        """Only these regions, under their new names."""
        rows = self.rows.assign(region=self.rows["region"].map(spelling)).dropna(subset="region")
        return replace(self, rows=rows.reset_index(drop=True))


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
        `year`, `scenario`, `country` and `timing`. With no season or month, a total is for
        the whole year.
    year, scenario
        Which rows to take, where the table has such a column.
    species
        Which species to take; by default, all.
    seasons
        Your own, by their first and last month: `"rabi=4-5,dry=11-2"`.

    Examples
    --------
    >>> totals = pd.DataFrame({"region": ["Anhui"], "PM2.5 (t)": [2.5]})
    >>> read_emissions(totals).iloc[0, 2:7].to_dict()
    {'region': 'Anhui', 'season': 'year', 'crop': 'all', 'species': 'PM25', 'mass_kg': 2500.0}
    """
    check_year(year)
    gazetteer = DEFAULT_COUNTRY.gazetteer
    totals = read_totals(source, year, scenario, SeasonNames().with_own(seasons), gazetteer)
    rows = totals.inventory(species)
    totals.note_gaps(list(rows["species"].unique()))
    return with_country(rows)


def with_country(rows: pd.DataFrame) -> pd.DataFrame:
    """An inventory, from rows for which no country was named."""
    if "country" not in rows:
        rows = rows.assign(country="")
        if DEFAULT_COUNTRY.owns_names(rows["region"].unique()):
            rows = rows.assign(country=DEFAULT_COUNTRY.iso3)
    return rows[INVENTORY_COLUMNS]


def read_totals(
    source: TableSource, year: int, scenario: str | None, seasons: SeasonNames, gazetteer: Gazetteer
) -> Totals:
    table = read_region_table(source, "emissions", gazetteer).of_year(year)
    table, scenario = _of_scenario(table, scenario)
    keys = region_column(table, gazetteer).to_frame("region")
    crop_column = table.find(*CROP)
    if crop_column is not None:
        keys["crop"] = table.text(crop_column).map(listed_crop)
    if table.find(*SPECIES):
        keys["species"] = species_column(table)
    if (country_column := table.find("country")) is not None:
        keys["country"] = table.cells[country_column].map(lambda name: iso_code(name) or "")
    rows = with_seasons(table, keys, seasons).assign(timing=_timings(table))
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
    if crop_column is None:
        rows = rows.assign(crop=ALL_CROPS)
    rows = rows.assign(scenario=scenario, year=year).reset_index(drop=True)
    return Totals(rows, table.source)


def _timings(table: Table) -> pd.Series | str:
    """An inventory that strawgrid wrote says when its masses burn."""
    column = table.find("timing")
    if column is None:
        return IN_SEASON
    known = {fold(name): name for name in TIMINGS} | {"": IN_SEASON}
    rule = f"It must be one of {listing(TIMINGS)}."
    return table.converted(column, lambda text: known.get(fold(text)), rule)


def _of_scenario(table: Table, scenario: str | None) -> tuple[Table, str]:
    column = table.find("scenario")
    if column is None:
        if scenario is not None:
            no_effect(f"--scenario {scenario}", f"since {table.source} has no column 'scenario'")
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


def as_inventory(source: TableSource, year: int) -> pd.DataFrame:
    """An inventory as it is, and any other table as `read_emissions` reads it."""
    if isinstance(source, pd.DataFrame) and (
        "mass_kg" in source
        or not any(split_header(str(name))[1] or name == "unit" for name in source)
    ):
        return source
    return read_emissions(source, year=year)
